#pragma once

#include "eventsim/cache_events.hpp"
#include "montecarlo/alias_table.hpp"

namespace cachechain {

/// One replication of the protocol in docs/delays.md, with the metrics and counts that
/// `delayed_experiment` names.
Replication run_delayed(const CacheSystem& system, const AliasTable& table, const RunOrder& order,
                        std::uint64_t number, EventLog* log);

}  // namespace cachechain
