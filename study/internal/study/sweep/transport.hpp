#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace cachechain {

/// Messages between the processes of one `mpirun`.
class Transport {
 public:
  struct Message {
    int sender = 0;
    std::string text;
  };

  virtual ~Transport() = default;

  virtual int rank() const = 0;
  virtual int size() const = 0;
  virtual int size_on_this_machine() const = 0;
  virtual void send(int receiver, std::string_view text) = 0;
  /// A message from anyone, if one is waiting.
  virtual std::optional<Message> poll() = 0;
};

}  // namespace cachechain
