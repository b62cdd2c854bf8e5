#pragma once

#include <optional>
#include <string_view>

#include "cachechain/models/cache_system.hpp"
#include "montecarlo/cache_setup.hpp"
#include "montecarlo/experiment.hpp"

namespace cachechain {

/// Writes down the first events of a run.
class EventLog {
 public:
  EventLog(std::size_t catalogue, std::uint64_t limit) : catalogue_(catalogue), limit_(limit) {}

  struct Entry {
    double time = 0;
    std::string_view event;
    /// Numbered from 0.
    std::uint64_t request = 0;
    Content content = 0;
    std::optional<std::size_t> cache;
    std::string outcome;
  };

  void add(const Entry& entry, const CacheBank& caches);
  bool is_full() const { return table_.rows.size() >= limit_; }
  const Table& table() const { return table_; }

 private:
  std::size_t catalogue_;
  std::uint64_t limit_;
  Table table_{.name = "events",
               .columns = {"time", "request", "content", "event", "cache", "outcome", "caches"}};
};

/// The event simulator, with or without delays. If there is a `log`, a run ends when that is full.
Experiment event_experiment(const CacheSystem& system, EventLog* log = nullptr);

Experiment instant_experiment(const CacheSystem& system, EventLog* log);
Experiment delayed_experiment(const CacheSystem& system, EventLog* log);
Experiment slow_origin_experiment(const CacheSystem& system, EventLog* log);

}  // namespace cachechain
