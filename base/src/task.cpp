#include "base/task.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"

namespace cachechain {
namespace {

using namespace std::chrono_literals;

constexpr auto between_reports = 50ms;
/// A younger task is a mere step of the one around it.
constexpr auto worth_naming = 300ms;

std::string duration_text(double seconds) {
  if (seconds < 100) {
    return fmt::format("{:.0f} s", std::ceil(seconds));
  }
  return seconds < 6000 ? fmt::format("{:.0f} min", seconds / 60) : grouped(seconds / 3600) + " h";
}

}  // namespace

Watch::Watch(Progress progress, std::stop_token stop, std::optional<double> max_memory)
    : progress_(std::move(progress)), stop_(std::move(stop)), scope_(context_with(max_memory)) {}

CallContext Watch::context_with(std::optional<double> max_memory) {
  if (max_memory && !(*max_memory > 0)) {
    throw BadInput(
        fmt::format("the memory limit is {}; give a number of bytes above 0", *max_memory));
  }
  CallContext context = this_call();
  context.watch = progress_ || stop_.stop_possible() ? this : outer_;
  context.max_memory = max_memory ? max_memory : context.max_memory;
  return context;
}

void Watch::look_at(const Task& task) {
  const Moment now = std::chrono::steady_clock::now();
  if (now < due_.load(std::memory_order_relaxed)) {
    return;
  }
  const std::scoped_lock lock(mutex_);
  if (cause_) {
    std::rethrow_exception(cause_);
  }
  if (now >= due_.load()) {
    try {
      if (stop_.stop_requested()) {
        throw Stopped("the work was stopped");
      }
      if (progress_) {
        const InCall unwatched({});
        progress_(task.line(now));
      } else if (outer_ != nullptr) {
        outer_->look_at(task);
      }
    } catch (...) {
      cause_ = std::current_exception();
      throw;
    }
    due_ = std::chrono::steady_clock::now() + between_reports;
  }
}

std::exception_ptr Watch::cause_of_stop() {
  const std::scoped_lock lock(mutex_);
  return cause_;
}

Task::Task(std::string name, double total, bool steps_are_tasks)
    : name_(std::move(name)),
      total_(total),
      steps_are_tasks_(steps_are_tasks),
      scope_(this_call_with(&CallContext::task, this)) {}

void Task::advance(double steps) {
  if (Watch* watch = this_call().watch) {
    done_.fetch_add(steps, std::memory_order_relaxed);
    watch->look_at(this_call().task != nullptr ? *this_call().task : *this);
  }
}

void Task::reach(double done, double total) {
  done_.store(done, std::memory_order_relaxed);
  total_.store(total, std::memory_order_relaxed);
  advance(0);
}

double Task::share(double in_hand) const {
  return std::fmin(std::fmax((done_ + in_hand) / total_, 0), 0.999);
}

std::string Task::own_line(Moment now, bool with_time, double in_hand) const {
  if (!(total_ > 0)) {
    return fmt::format("{}: {} so far", name_, grouped(done_));
  }
  const double done = share(in_hand);
  std::string text = fmt::format("{}: {:.1f}%", name_, 100 * done);
  if (const std::chrono::duration<double> spent = now - start_;
      with_time && done > 0 && spent > 1s) {
    text += fmt::format(", {} left", duration_text(spent.count() * (1 - done) / done));
  }
  return text;
}

// A task of one step says no more than that step does, and is passed over.
std::string Task::line(Moment now) const {
  const Task* inner = this;
  const Task* outer = this;
  for (const Task* task = outer_; task != nullptr; task = task->outer_) {
    if (task->total_ != 1) {
      inner = now - inner->start_ < worth_naming || inner->total_ == 1 ? task : inner;
      outer = task;
    }
  }
  if (outer == inner) {
    return inner->own_line(now, true);
  }
  const double in_hand = outer->steps_are_tasks_ && inner->outer_ == outer ? inner->share() : 0;
  return outer->own_line(now, true, in_hand) + "; " +
         inner->own_line(now, outer->done_ + in_hand == 0);
}

void advance_task(double steps) {
  if (Task* task = this_call().task) {
    task->advance(steps);
  }
}

bool is_stopping() { return this_call().watch != nullptr && this_call().watch->cause_of_stop(); }

Pace::~Pace() {
  if (task_ != nullptr) {
    task_->done_.fetch_add(worth_ * counted_, std::memory_order_relaxed);
  }
}

// The stride grows until the steps take about a millisecond. Its cap keeps a loop whose steps turn
// dear from going silent.
void Pace::hand_in() {
  constexpr std::uint64_t longest_stride = 4096;
  const Moment now = std::chrono::steady_clock::now();
  stride_ = now - std::exchange(last_, now) < 1ms ? std::min(2 * stride_, longest_stride)
                                                  : stride_ / 2 + 1;
  if (const double steps = worth_ * std::exchange(counted_, 0); task_ != nullptr) {
    task_->advance(steps);
  }
}

}  // namespace cachechain
