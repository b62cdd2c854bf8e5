#pragma once

#include <span>
#include <string>

#include "cachechain/base/results.hpp"
#include "cachechain/models/network_system.hpp"

namespace cachechain {

/// For each policy that some router has, the largest cache with it.
std::vector<Cache> largest_cache_of_each_policy(const NetworkSystem& system);

/// Each policy that some router has, once.
std::vector<Policy> policies_in(const NetworkSystem& system);

/// "tier_hit_1" for the tier next to the clients, which is tier 0.
std::string tier_hit_name(std::size_t tier);

/// `counts` has three numbers for each router: its lookups, its hits and its insertions.
Table table_of_routers(const Network& network, std::span<const double> counts);

/// From the same counts, the hits per lookup in each of the system's caching tiers. It is NaN for a
/// tier that no request reaches.
std::vector<double> tier_hit_ratios(const NetworkSystem& system, std::span<const double> counts);

}  // namespace cachechain
