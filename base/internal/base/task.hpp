#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <exception>
#include <mutex>
#include <stop_token>
#include <string>

#include "base/call_context.hpp"
#include "cachechain/base/results.hpp"

namespace cachechain {

// The one way in which long work reports and is stopped. A public function sets a Watch, each long
// loop is a Task, and any of a task's steps may throw what the watcher's Progress threw.

using Moment = std::chrono::steady_clock::time_point;

/// While it exists, the tasks of this call report to `progress`, end with Stopped once `stop` asks,
/// and keep to `max_memory`. What is left empty stays as the call around this one has it.
class Watch {
 public:
  explicit Watch(Progress progress, std::stop_token stop = {},
                 std::optional<double> max_memory = {});
  template <class Options>
  static Watch of(const Options& options) {
    return Watch(options.progress, options.stop, options.max_memory);
  }

  /// Tells how `task` is going, if that is due. From any thread.
  void look_at(const Task& task);
  /// What has stopped the work; null while it may go on.
  std::exception_ptr cause_of_stop();

 private:
  CallContext context_with(std::optional<double> max_memory);

  Progress progress_;
  std::stop_token stop_;
  Watch* outer_ = this_call().watch;
  std::mutex mutex_;
  std::atomic<Moment> due_{};
  /// Kept so that every thread stops, though `progress` may throw only once.
  std::exception_ptr cause_;
  InCall scope_;
};

/// A stretch of work of about `total` steps, or of unknown length if that is 0.
class Task {
 public:
  /// With `steps_are_tasks` each step is one inner task, whose share then counts towards this
  /// one's.
  Task(std::string name, double total, bool steps_are_tasks = false);

  /// These may be called from any thread of the call.
  void advance(double steps = 1);
  void reach(double done, double total);

  /// As "8 alternatives: 25%, 40 s left; eliminating: 62%".
  std::string line(Moment now) const;

 private:
  friend class Pace;

  double share(double in_hand = 0) const;
  std::string own_line(Moment now, bool with_time, double in_hand = 0) const;

  std::string name_;
  std::atomic<double> done_ = 0;
  std::atomic<double> total_;
  bool steps_are_tasks_;
  Moment start_ = std::chrono::steady_clock::now();
  const Task* outer_ = this_call().task;
  InCall scope_;
};

/// Advances the innermost task, if there is one. 0 steps only give a chance to report and stop.
void advance_task(double steps);

/// Whether this call is being stopped, so that what it throws now is no failure of the work.
bool is_stopping();

/// Counts one thread's steps for the innermost task where they are too cheap to report singly.
class Pace {
 public:
  /// Each is worth so many of the task's steps.
  explicit Pace(double worth = 1) : worth_(worth) {}
  ~Pace();
  Pace(const Pace&) = delete;
  Pace& operator=(const Pace&) = delete;

  void step(std::uint64_t count = 1) {
    counted_ += count;
    if (counted_ >= stride_) [[unlikely]] {
      hand_in();
    }
  }

 private:
  void hand_in();

  Task* task_ = this_call().task;
  double worth_;
  std::uint64_t counted_ = 0;
  std::uint64_t stride_ = 1;
  Moment last_{};
};

}  // namespace cachechain
