#pragma once

#include <memory>
#include <mutex>
#include <set>
#include <string>
#include <vector>

#include "study/sweep/transport.hpp"

namespace cachechain {

/// Whoever runs a verb. What belongs to the whole process is the front's to touch, not the verb's.
class Front {
 public:
  virtual ~Front() = default;

  /// Takes what has no file to go to. Throws NoAnswer if the text could not be written.
  virtual void print(std::string_view text) = 0;
  /// Held during work that must tidy up if it is interrupted, such as running other programs.
  virtual std::shared_ptr<void> guard() = 0;
  /// Refuses where there is no MPI.
  virtual std::unique_ptr<Transport> open_transport() = 0;

  /// Each distinct note is told once. From any thread.
  void note(const std::string& text) {
    const std::scoped_lock lock(noting_);
    if (noted_.insert(text).second) {
      tell(text);
    }
  }
  void note(const std::vector<std::string>& texts) {
    for (const std::string& text : texts) {
      note(text);
    }
  }

 private:
  virtual void tell(const std::string& note) = 0;

  std::set<std::string> noted_;
  std::mutex noting_;
};

}  // namespace cachechain
