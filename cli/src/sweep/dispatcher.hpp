#pragma once

#include <chrono>
#include <mutex>
#include <optional>

#include "cli/src/sweep/journal.hpp"

namespace cachechain {

/// Hands out the points that the journal lacks and takes their entries, from any thread.
class Dispatcher {
 public:
  Dispatcher(const SweepPlan& plan, Journal& journal, Progress progress)
      : plan_(plan),
        journal_(journal),
        progress_(std::move(progress)),
        done_before_(journal.size()) {}

  /// None when all are handed out, or the work is to stop.
  std::optional<std::uint64_t> next();
  /// If the journal fails the entry is kept in `unsaved`, and the work stops.
  void finish(const Json& entry);
  /// Does points on this thread, each with so many threads of its own, until there are no more.
  void work(std::size_t threads);

  /// Why the journal failed; empty if it did not.
  const std::string& failure() const { return failure_; }
  const std::vector<Json>& unsaved() const { return unsaved_; }

 private:
  void show_progress();

  const SweepPlan& plan_;
  Journal& journal_;
  Progress progress_;
  std::uint64_t done_before_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::mutex mutex_;
  std::uint64_t cursor_ = 0;
  std::string failure_;
  std::vector<Json> unsaved_;
};

}  // namespace cachechain
