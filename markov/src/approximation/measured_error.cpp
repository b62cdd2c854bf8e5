#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <numeric>
#include <vector>

#include "base/task.hpp"
#include "src/approximation/approximation.hpp"

// The kinds and figures of docs/validation.md, which bench/approximation_figures.py measures.

namespace cachechain {
namespace {

struct MeasuredKind {
  std::size_t caches;
  bool nearly_in_step;
  std::size_t least_capacity;
  double error;
};

/// The first that fits a system is its kind.
constexpr std::array<MeasuredKind, 15> measured_kinds{{
    {1, false, 1000, 0.0002},
    {1, false, 100, 0.002},
    {1, false, 10, 0.03},
    {2, false, 100, 0.002},
    {2, false, 10, 0.004},
    {3, false, 100, 0.002},
    {3, false, 10, 0.004},
    {4, false, 100, 0.002},
    {4, false, 10, 0.004},
    {2, true, 100, 0.003},
    {2, true, 10, 0.011},
    {3, true, 100, 0.002},
    {3, true, 10, 0.006},
    {4, true, 100, 0.004},
    {4, true, 10, 0.008},
}};

/// Whether two FIFO caches have capacities within `factor` and deliveries above `delivery`.
bool has_like_fifo_pair(const std::vector<Cache>& caches, double factor, double delivery) {
  std::vector<std::size_t> capacities;
  for (const Cache& cache : caches) {
    if (cache.policy == Policy::fifo && cache.delivery.value() > delivery) {
      capacities.push_back(cache.capacity);
    }
  }
  std::ranges::sort(capacities);
  return std::ranges::adjacent_find(capacities, [&](std::size_t smaller, std::size_t larger) {
           return larger <= factor * smaller;
         }) != capacities.end();
}

// Whether, for each cache, q falls by at most about 64 from rank C / 2 to rank 2 C. Contents are
// counted by eighths of an octave, which a double's leading bits give, so that none need be sorted.
bool law_is_gentle(const CacheSystem& system) {
  constexpr std::size_t steps_per_octave = 8;
  constexpr auto steps_below_one = [](double q) {
    return (std::bit_cast<std::uint64_t>(1.0) >> 49) - (std::bit_cast<std::uint64_t>(q) >> 49);
  };
  std::vector<std::size_t> ranks(steps_below_one(0) + 1);
  Pace pace(0);
  for (const double q : system.popularity().probabilities()) {
    pace.step();
    ++ranks[steps_below_one(q > 0 ? q : 0)];
  }
  std::partial_sum(ranks.begin(), ranks.end(), ranks.begin());
  return std::ranges::all_of(system.caches(), [&](const Cache& cache) {
    const auto high = std::ranges::lower_bound(ranks, cache.capacity / 2);
    const auto low = std::ranges::lower_bound(
        ranks, std::min(2 * cache.capacity, system.popularity().requested()));
    return static_cast<std::size_t>(low - high) <= 6 * steps_per_octave;
  });
}

bool cache_is_in_measured_range(const Cache& cache, const CacheSystem& system) {
  const std::size_t contents = system.popularity().requested();
  // 3 C distinct requests bring a FIFO cache to one state from any other. With fewer contents and
  // no loss, how it stands to the other caches may depend on the start.
  const bool may_keep_its_start = system.caches().size() > 1 && cache.policy == Policy::fifo &&
                                  cache.delivery == 1 && contents < 3 * cache.capacity;
  return cache.capacity <= 100'000 && 1.25 * cache.capacity <= contents &&
         cache.delivery.value() >= 0.05 && !may_keep_its_start;
}

}  // namespace

std::optional<double> measured_error(const CacheSystem& churning_caches) {
  const std::vector<Cache>& caches = churning_caches.caches();
  if (caches.empty() || !approximation_is_in_reach(churning_caches)) {
    return std::nullopt;
  }
  const auto [smallest, largest] = std::ranges::minmax(caches, {}, &Cache::capacity);
  const std::size_t least = smallest.capacity;
  const bool nearly_in_step = has_like_fifo_pair(caches, 1.25, 0.9);
  const auto* kind = std::ranges::find_if(measured_kinds, [&](const MeasuredKind& measured) {
    return measured.caches == caches.size() && measured.nearly_in_step == nearly_in_step &&
           measured.least_capacity <= least;
  });
  const bool in_range =
      kind != measured_kinds.end() &&
      std::ranges::all_of(
          caches,
          [&](const Cache& cache) { return cache_is_in_measured_range(cache, churning_caches); }) &&
      largest.capacity <= 1000 * least &&
      churning_caches.popularity().requested() <= 10'000 * largest.capacity &&
      !has_like_fifo_pair(caches, 1.01, 0.99) && law_is_gentle(churning_caches);
  return in_range ? std::optional(kind->error) : std::nullopt;
}

}  // namespace cachechain
