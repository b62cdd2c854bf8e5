#include "eventsim/cache_events.hpp"

#include <fmt/format.h>

#include "base/memory_limit.hpp"
#include "base/text.hpp"
#include "cachechain/eventsim/event_log.hpp"

namespace cachechain {

void EventLog::add(const Entry& entry, const CacheBank& caches) {
  if (!is_full()) {
    std::vector<std::string> states;
    for (const CacheState& state : caches.snapshot().caches) {
      states.push_back(label_of(state, catalogue_));
    }
    table_.rows.push_back(
        {entry.time, static_cast<std::int64_t>(entry.request + 1),
         label_of(std::vector{entry.content}, catalogue_), std::string(entry.event),
         entry.cache ? Table::Cell(static_cast<std::int64_t>(*entry.cache + 1)) : Table::Cell(),
         entry.outcome, joined(states, ",")});
  }
}

Experiment event_experiment(const CacheSystem& system, EventLog* log) {
  if (system.slow_origin()) {
    return slow_origin_experiment(system, log);
  }
  return system.delays() ? delayed_experiment(system, log) : instant_experiment(system, log);
}

Table event_log(const CacheSystem& system, std::uint64_t events, std::uint64_t seed) {
  double slots = 0;
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    slots += system.slots(k);
  }
  require_memory(events * (2000 + 30 * slots), fmt::format("a log of {} events", grouped(events)),
                 "ask for fewer");
  EventLog log(system.contents(), events);
  Replication unused;
  const Task task("logging events", 1);
  event_experiment(system, &log).run({.seed = seed, .requests = events + 1}, 0, {&unused, 1});
  return log.table();
}

}  // namespace cachechain
