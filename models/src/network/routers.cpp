#include "models/network/routers.hpp"

#include <algorithm>

namespace cachechain {

std::vector<Cache> largest_cache_of_each_policy(const NetworkSystem& system) {
  std::vector<Cache> largest;
  for (const Cache& cache : system.caches()) {
    const auto same = std::ranges::find(largest, cache.policy, &Cache::policy);
    if (same == largest.end()) {
      largest.push_back(cache);
    } else {
      same->capacity = std::max(same->capacity, cache.capacity);
    }
  }
  return largest;
}

std::vector<Policy> policies_in(const NetworkSystem& system) {
  const std::vector<Cache> caches = largest_cache_of_each_policy(system);
  std::vector<Policy> policies(caches.size());
  std::ranges::transform(caches, policies.begin(), &Cache::policy);
  return policies;
}

std::string tier_hit_name(std::size_t tier) { return "tier_hit_" + std::to_string(tier + 1); }

Table table_of_routers(const Network& network, std::span<const double> counts) {
  Table table{.name = "nodes",
              .columns = {"node", "capacity", "lookups", "hits", "insertions", "hit_ratio"}};
  const std::vector<std::size_t>& tiers = network.topology.tiers();
  if (!tiers.empty()) {
    table.columns.emplace_back("tier");
  }
  for (std::size_t r = 0; r < network.capacities.size(); ++r) {
    table.rows.push_back({network.topology.routers()[r].name,
                          network.capacities[r] == unlimited_capacity
                              ? Table::Cell("inf")
                              : static_cast<std::int64_t>(network.capacities[r]),
                          counts[3 * r], counts[3 * r + 1], counts[3 * r + 2],
                          counts[3 * r + 1] / counts[3 * r]});
    if (!tiers.empty()) {
      table.rows.back().emplace_back(static_cast<std::int64_t>(tiers[r] + 1));
    }
  }
  return table;
}

std::vector<double> tier_hit_ratios(const NetworkSystem& system, std::span<const double> counts) {
  const Topology& topology = system.network().topology;
  std::vector<double> lookups(topology.tier_count());
  std::vector<double> hits(topology.tier_count());
  for (std::size_t r = 0; r < topology.tiers().size(); ++r) {
    lookups[topology.tiers()[r]] += counts[3 * r];
    hits[topology.tiers()[r]] += counts[3 * r + 1];
  }
  std::vector<double> ratios;
  for (const std::size_t tier : system.caching_tiers()) {
    ratios.push_back(hits[tier] / lookups[tier]);
  }
  return ratios;
}

}  // namespace cachechain
