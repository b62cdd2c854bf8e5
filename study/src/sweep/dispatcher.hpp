#pragma once

#include <mutex>
#include <optional>

#include "base/task.hpp"
#include "src/sweep/journal.hpp"

namespace cachechain {

/// Hands out the points that the journal lacks and takes their entries, from any thread.
class Dispatcher {
 public:
  Dispatcher(const SweepPlan& plan, Journal& journal, Task& task)
      : plan_(plan), journal_(journal), task_(task), cursor_(plan.first_point()) {}

  /// None when all are handed out, or the work is to stop.
  std::optional<std::uint64_t> next();
  /// If the journal fails the entry is kept in `unsaved`, and the work stops.
  void finish(const Entry& entry);

  /// Does points on this thread, each with so many threads and this share of the memory limit,
  /// until there are no more. One that needs more memory is left out.
  void work(std::size_t threads, double memory_share);
  /// Does all points that are still missing, one at a time. No other work may be under way.
  void catch_up(std::size_t threads);

  /// Why the journal failed; empty if it did not.
  const Message& failure() const { return failure_; }
  const std::vector<Entry>& unsaved() const { return unsaved_; }

 private:
  const SweepPlan& plan_;
  Journal& journal_;
  Task& task_;
  std::mutex mutex_;
  std::uint64_t cursor_;
  Message failure_;
  std::vector<Entry> unsaved_;
};

}  // namespace cachechain
