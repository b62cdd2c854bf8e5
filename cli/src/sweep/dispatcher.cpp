#include "cli/src/sweep/dispatcher.hpp"

#include <fmt/format.h>

#include "cli/src/process/interrupt.hpp"

namespace cachechain {

std::optional<std::uint64_t> Dispatcher::next() {
  const std::scoped_lock lock(mutex_);
  while (cursor_ < plan_.variations().size() && failure_.empty() && pending_interrupt() == 0) {
    if (const std::uint64_t point = cursor_++; plan_.is_in_shard(point) && !journal_.has(point)) {
      return point;
    }
  }
  return std::nullopt;
}

void Dispatcher::finish(const Json& entry) {
  const std::scoped_lock lock(mutex_);
  try {
    journal_.add(entry);
    show_progress();
  } catch (const NoAnswer& problem) {
    failure_ = problem.what();
    unsaved_.push_back(entry);
  }
}

void Dispatcher::work(std::size_t threads) {
  const Progress heartbeat = [this](std::string_view /*detail*/) {
    if (pending_interrupt() != 0) {
      throw Interrupted("interrupted");
    }
    const std::scoped_lock lock(mutex_);
    show_progress();
  };
  try {
    while (const std::optional<std::uint64_t> point = next()) {
      finish(plan_.run(*point, threads, heartbeat));
    }
  } catch (const Interrupted&) {
    // The point under way is dropped, and will be done on resuming.
  }
}

void Dispatcher::show_progress() {
  if (!progress_) {
    return;
  }
  constexpr std::uint64_t width = 24;
  const std::uint64_t done = journal_.size();
  const std::uint64_t total = std::max<std::uint64_t>(plan_.shard_size(), 1);
  std::string line =
      fmt::format("[{:-<{}}] {} of {} points", std::string(width * done / total, '#'), width,
                  grouped(done), grouped(total));
  if (done > done_before_) {
    const double elapsed =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
    const auto left = static_cast<std::uint64_t>(elapsed * (total - done) / (done - done_before_));
    line += fmt::format(", {}:{:02}:{:02} left", left / 3600, left / 60 % 60, left % 60);
  }
  progress_(line);
}

}  // namespace cachechain
