#include "src/traffic/traffic_cache.hpp"

#include <fmt/format.h>

#include <cmath>

#include "base/task.hpp"
#include "cachechain/base/errors.hpp"
#include "models/policy_facts.hpp"
#include "src/approximation/lone_cache.hpp"
#include "src/traffic/fit_to_traffic.hpp"

namespace cachechain {
namespace {

/// The table of a cache that never has to evict, so that its policy has nothing to decide. None for
/// any other cache.
std::optional<FittedTable> table_without_eviction(const Cache& cache, const TableRequest& request) {
  // The room in use has about a Poisson law, and is this far above its mean once in 1e9.
  constexpr double deviations = 6;
  const PolicyFacts& facts = facts_of(cache.policy);
  const bool is_qlru = facts.kind == "qlru";
  const bool is_unlimited = cache.capacity == unlimited_capacity;
  if (!(facts.traits.always_admits || is_qlru) || !(is_unlimited || request.erasure.any())) {
    return std::nullopt;
  }
  FittedTable fitted = without_overflow({.lists = {{.name = "cache"}},
                                         .stages = {{.restarts = true}},
                                         .admission = is_qlru ? request.parameter : 1},
                                        request);
  const double used = fitted.loads.front().length;
  const double most_used = used + deviations * std::sqrt(used * request.fitting.largest);
  if (is_unlimited && !request.erasure.any()) {
    fitted.loads.front().length = HUGE_VAL;
  }
  return is_unlimited || most_used <= cache.capacity ? std::optional(fitted) : std::nullopt;
}

void require_table_under_traffic(const Cache& cache) {
  const std::string_view policy = name_of(cache.policy);
  if (const std::optional<std::string> reason = why_no_table(cache.policy)) {
    throw Refused(fmt::format("{} has no approximation: {}; use simulate", policy, *reason));
  }
  if (cache.expiry.any() && cache.policy != Policy::lru && cache.policy != Policy::fifo) {
    throw Refused(fmt::format(
        "under fitted traffic, timers are approximated for lru, fifo and caches that never fill "
        "up, and this {} cache may fill up; use simulate",
        policy));
  }
}

}  // namespace

bool can_hit(const Traffic& traffic, const Cache& cache) {
  return cache.delivery.value() > 0 && traffic.fitting_sizes(cache.capacity).contents > 0 &&
         !traffic.erasure_of(cache.expiry).is_instant() && traffic.new_share() < 1 - 1e-12;
}

FittedTable table_under_traffic(const Traffic& traffic, const Cache& cache) {
  const Task task("finding the characteristic times", 0);
  std::vector<CompressedCatalogue::Node> nodes;
  for (const TrafficClass& one : traffic.classes()) {
    nodes.push_back({one.share, 1});
  }
  const TrafficAtCache arriving{traffic, cache.delivery.value()};
  const TableRequest request{
      .nodes = nodes,
      .capacity = cache.capacity,
      .parameter = facts_of(cache.policy).parameter_or_zero(),
      .fitting = traffic.fitting_sizes(cache.capacity),
      .erasure = traffic.erasure_of(cache.expiry).behind_channel(arriving.delivery),
      .traffic = &arriving};
  if (std::optional<FittedTable> fitted = table_without_eviction(cache, request)) {
    return std::move(*fitted);
  }
  require_table_under_traffic(cache);
  return evicting_table(cache.policy, request);
}

}  // namespace cachechain
