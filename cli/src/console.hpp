#pragma once

#include <chrono>
#include <iosfwd>
#include <mutex>
#include <set>
#include <string>
#include <vector>

#include "cachechain/models/results.hpp"

namespace cachechain {

/// Results go to `out`. Messages, and progress if it is a terminal, go to the error stream.
class Console {
 public:
  Console(std::ostream& out, std::ostream& err, bool terminal)
      : out_(out), err_(err), terminal_(terminal) {}

  /// Throws NoAnswer if the text could not be written.
  void print(std::string_view text);
  /// Each distinct note is shown once.
  void note(const std::string& text);
  void note(const std::vector<std::string>& texts);
  void error(std::string_view text);

  /// One line that is rewritten in place, once the work has taken long enough to wonder about.
  Progress progress();

 private:
  using Clock = std::chrono::steady_clock;

  void clear_progress();

  std::ostream& out_;
  std::ostream& err_;
  bool terminal_;
  bool progress_shown_ = false;
  Clock::time_point next_progress_ = Clock::now() + std::chrono::milliseconds(400);
  std::set<std::string> noted_;
  std::mutex mutex_;
};

}  // namespace cachechain
