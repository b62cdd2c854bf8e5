#pragma once

#include <span>
#include <string>
#include <vector>

#include "cachechain/models/cache_system.hpp"
#include "montecarlo/stream.hpp"

namespace cachechain {

/// Whether the requests alone decide what the system does.
bool is_deterministic(const CacheSystem& system);

/// What each request adds to the metric of a system without delays. `streams` decide the rest.
std::vector<std::uint32_t> outcomes_on(const CacheSystem& system, std::span<const Content> trace,
                                       const std::string& metric, const Streams& streams = {});
double mean_of(std::span<const std::uint32_t> outcomes);

inline double value_on(const CacheSystem& system, std::span<const Content> trace,
                       const std::string& metric, const Streams& streams = {}) {
  return mean_of(outcomes_on(system, trace, metric, streams));
}

/// What a simulator may do with a content's first request, which no cache can answer.
enum class ColdMisses { counted, dropped, taken_for_hits };

/// What it then reports in place of `value`, where such requests are this share of all.
double as_reported(ColdMisses convention, const CacheSystem& system, const std::string& metric,
                   double value, double share);

}  // namespace cachechain
