#pragma once

#include <stdexcept>

namespace cachechain {

/// A value that describes no system. The message names the value and the remedy.
class BadInput : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

/// Sound input that the chosen method cannot answer, or not within a limit.
class Refused : public BadInput {
 public:
  using BadInput::BadInput;
};

/// The work was done but its result cannot be trusted, so none is returned.
class NoAnswer : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The caller asked for the work to stop.
class Stopped : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace cachechain
