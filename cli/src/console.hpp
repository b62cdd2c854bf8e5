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
  /// Which of the two streams a person is watching.
  struct Terminals {
    bool out;
    bool err;
  };

  Console(std::ostream& out, std::ostream& err, Terminals terminals)
      : out_(out), err_(err), terminals_(terminals) {}

  bool prints() const override { return true; }
  bool prints_to_terminal() const override { return terminals_.out; }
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
  Terminals terminals_;
  bool progress_shown_ = false;
  Clock::time_point next_progress_ = Clock::now() + std::chrono::milliseconds(400);

  std::mutex mutex_;
};

}  // namespace cachechain
