#include "src/approximation/workload_error.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "models/cache_structure.hpp"
#include "models/policy_facts.hpp"
#include "models/workload.hpp"
#include "src/approximation/approximation.hpp"
#include "src/workloads/content_metrics.hpp"

// The kinds and figures of docs/validation.md, which `bench/run approximations` measures.

namespace cachechain {
namespace {

constexpr std::size_t most_caches_with_workload = 4;
constexpr double least_measured_delivery = 0.05;
constexpr double most_measured_invalidations = 0.9;

constexpr double error_without_eviction = 0.001;
constexpr double error_of_ample_cache = 0.005;
constexpr double error_of_other_cache = 0.025;
constexpr double error_of_hard_policy_with_sizes = 0.05;

/// A cache's bulk is its capacity over the size of the content that a typical requested byte
/// belongs to. Without sizes that is the capacity.
constexpr double least_bulk = 7;
constexpr double ample_bulk = 40;
constexpr std::size_t ample_count = 100;

/// How many contents of the mean size a cache holds.
std::size_t count_held(const Cache& cache, const FittingSizes& sizes) {
  return std::llround(cache.capacity / std::max(sizes.mean, 1.0 * sizes.total / sizes.contents));
}

std::optional<double> error_of_cache(const Cache& cache, const FittingSizes& sizes) {
  constexpr std::array hard_kinds{"sieve", "slru", "2q", "arc"};
  const std::string_view kind = facts_of(cache.policy).kind;
  const bool is_hard = std::ranges::count(hard_kinds, kind) > 0;
  const bool has_unequal_sizes = sizes.are_unequal();
  const double bulk = cache.capacity / sizes.typical_byte();
  if (bulk < least_bulk || (kind == "arc" && has_unequal_sizes)) {
    return std::nullopt;
  }
  if (is_hard && has_unequal_sizes) {
    return bulk >= ample_bulk ? std::optional(error_of_hard_policy_with_sizes) : std::nullopt;
  }
  const bool is_ample = bulk >= ample_bulk && count_held(cache, sizes) >= ample_count;
  // Rare admissions of large contents make the room in use vary slowly.
  const bool admits_in_lumps = kind == "qlru" && has_unequal_sizes;
  return is_ample && !is_hard && !admits_in_lumps ? error_of_ample_cache : error_of_other_cache;
}

}  // namespace

std::optional<double> workload_error(const CacheSystem& system) {
  const std::vector<Cache>& caches = system.caches();
  const auto is_measured = [](const Cache& cache) {
    return cache.delivery.value() >= least_measured_delivery;
  };
  if (caches.size() > most_caches_with_workload || !std::ranges::all_of(caches, is_measured) ||
      system.demand().invalidations.value() > most_measured_invalidations) {
    return std::nullopt;
  }
  double error = error_without_eviction;
  // The caches that evict, each with as many places as it holds contents of the mean size.
  std::vector<Cache> plain;
  for (std::size_t k = 0; k < caches.size(); ++k) {
    if (has_room_for_all(system, k)) {
      continue;
    }
    const FittingSizes sizes = fitting_sizes(system.demand(), caches[k].capacity);
    const std::optional<double> own = error_of_cache(caches[k], sizes);
    if (!own) {
      return std::nullopt;
    }
    error = std::max(error, *own);
    plain.push_back({caches[k].policy, count_held(caches[k], sizes), caches[k].delivery});
  }
  // A feature may be too slight to matter, so the plain system's ranges and its error apply too.
  const std::optional<double> of_plain =
      plain.empty() ? 0 : measured_error(CacheSystem(system.popularity(), plain));
  return of_plain ? std::optional(std::max(error, *of_plain)) : std::nullopt;
}

void state_workload_errors(const CacheSystem& system, double of_kind, double noise,
                           Solution& solution) {
  // The noise is rounded up to the four decimals that errors are stated in.
  const double of_user = (std::round(1e4 * of_kind) + std::ceil(1e4 * noise)) / 1e4;
  solution.measured_error = of_user;
  std::map<std::string, double>& errors = solution.measured_errors;
  errors = {{"user_miss", of_user}, {"user_hit", of_user}};
  if (!system.demand().sizes.empty()) {
    errors["byte_miss"] = of_user;
  }
  double of_load = 0;
  for (const std::size_t k : storing_caches(system)) {
    const std::optional<double> own = workload_error(subsystem(system, {k}));
    if (!own) {
      return;
    }
    errors[cache_hit_name(k)] = *own;
    of_load += system.caches()[k].delivery.value() * *own;
  }
  errors["origin_load"] = of_load;
}

}  // namespace cachechain
