#include "src/sweep/dispatcher.hpp"

namespace cachechain {
namespace {

/// The sweep throws the cause of a stop itself, once its rows are safe.
void until_stopped(const std::function<void()>& work) {
  try {
    work();
  } catch (...) {
    if (!is_stopping()) {
      throw;
    }
  }
}

}  // namespace

std::optional<std::uint64_t> Dispatcher::next() {
  const std::scoped_lock lock(mutex_);
  while (cursor_ < plan_.variations().size() && failure_.empty() && !is_stopping()) {
    if (const std::uint64_t point = std::exchange(cursor_, cursor_ + plan_.shards());
        !journal_.has(point)) {
      return point;
    }
  }
  return std::nullopt;
}

void Dispatcher::finish(const Entry& entry) {
  const std::scoped_lock lock(mutex_);
  try {
    journal_.add(entry);
  } catch (const NoAnswer& problem) {
    failure_ = problem.message();
    unsaved_.push_back(entry);
    return;
  }
  until_stopped([&] { task_.advance(); });
}

// A point that is stopped is dropped, and will be done on resuming.
void Dispatcher::work(std::size_t threads, double memory_share) {
  until_stopped([&] {
    while (const std::optional<std::uint64_t> point = next()) {
      if (const std::optional<Entry> entry = plan_.run(*point, threads, memory_share)) {
        finish(*entry);
      }
    }
  });
}

void Dispatcher::catch_up(std::size_t threads) {
  if (journal_.size() < plan_.shard_size()) {
    cursor_ = plan_.first_point();
    work(threads, 1);
  }
}

}  // namespace cachechain
