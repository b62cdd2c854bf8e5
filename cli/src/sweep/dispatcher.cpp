#include "cli/src/sweep/dispatcher.hpp"

#include "cli/src/process/interrupt.hpp"

namespace cachechain {

std::optional<std::uint64_t> Dispatcher::next() {
  const std::scoped_lock lock(mutex_);
  while (cursor_ < plan_.variations().size() && failure_.empty() && pending_interrupt() == 0) {
    if (const std::uint64_t point = std::exchange(cursor_, cursor_ + plan_.shards());
        !journal_.has(point)) {
      return point;
    }
  }
  return std::nullopt;
}

void Dispatcher::finish(const Json& entry) {
  const std::scoped_lock lock(mutex_);
  try {
    journal_.add(entry);
    task_.advance();
  } catch (const NoAnswer& problem) {
    failure_ = problem.what();
    unsaved_.push_back(entry);
  } catch (const Interrupted&) {
    // The entry is saved, and no more points will be handed out.
  }
}

void Dispatcher::work(std::size_t threads, double memory_share) {
  try {
    while (const std::optional<std::uint64_t> point = next()) {
      if (const std::optional<Json> entry = plan_.run(*point, threads, memory_share)) {
        finish(*entry);
      }
    }
  } catch (const Interrupted&) {
    // The point under way is dropped, and will be done on resuming.
  }
}

void Dispatcher::catch_up(std::size_t threads) {
  if (journal_.size() < plan_.shard_size()) {
    cursor_ = plan_.first_point();
    work(threads, 1);
  }
}

}  // namespace cachechain
