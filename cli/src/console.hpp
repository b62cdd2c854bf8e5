#pragma once

#include <chrono>
#include <iosfwd>
#include <mutex>
#include <string>
#include <vector>

#include "cachechain/base/results.hpp"
#include "study/front.hpp"

namespace cachechain {

/// Results go to `out`. Messages, and progress if it is a terminal, go to the error stream.
class Console : public Front {
 public:
  Console(std::ostream& out, std::ostream& err, bool terminal)
      : out_(out), err_(err), terminal_(terminal) {}

  bool prints() const override { return true; }
  void print(std::string_view text) override;
  void take(const Views& /*views*/) override {}
  /// While it is held, a signal stops the work instead of the process. No child process outlives
  /// it.
  std::shared_ptr<void> guard() override;
  std::unique_ptr<Transport> open_transport() override;

  void error(std::string_view text);

  /// One line that is rewritten in place, once the work has taken long enough to wonder about.
  Progress progress();

 private:
  using Clock = std::chrono::steady_clock;

  void tell(const Message& note) override;
  void clear_progress();

  std::ostream& out_;
  std::ostream& err_;
  bool terminal_;
  bool progress_shown_ = false;
  Clock::time_point next_progress_ = Clock::now() + std::chrono::milliseconds(400);

  std::mutex mutex_;
};

}  // namespace cachechain
