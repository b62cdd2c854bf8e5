#pragma once

#include <memory>
#include <stdexcept>

#include "cachechain/base/message.hpp"

namespace cachechain {

/// A standard exception that keeps its Message. `what()` is that in the command's spelling.
template <class Standard>
class WithMessage : public Standard {
 public:
  using Standard::Standard;
  explicit WithMessage(const Message& message)
      : Standard(message.text()), message_(std::make_shared<const Message>(message)) {}

  Message message() const { return message_ ? *message_ : Message(this->what()); }

 private:
  std::shared_ptr<const Message> message_;
};

/// A value that describes no system. The message names the value and the remedy.
class BadInput : public WithMessage<std::invalid_argument> {
 public:
  using WithMessage::WithMessage;
};

/// Sound input that the chosen method cannot answer, or not within a limit.
class Refused : public BadInput {
 public:
  using BadInput::BadInput;
};

/// The work was done but its result cannot be trusted, so none is returned.
class NoAnswer : public WithMessage<std::runtime_error> {
 public:
  using WithMessage::WithMessage;
};

/// The caller asked for the work to stop.
class Stopped : public WithMessage<std::runtime_error> {
 public:
  using WithMessage::WithMessage;
};

}  // namespace cachechain
