#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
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
    {1, false, 10, 0.024},
    {2, false, 100, 0.002},
    {2, false, 10, 0.004},
    {3, false, 100, 0.002},
    {3, false, 10, 0.004},
    {4, false, 100, 0.002},
    {4, false, 10, 0.004},
    {2, true, 100, 0.003},
    {2, true, 10, 0.011},
    {3, true, 100, 0.003},
    {3, true, 10, 0.011},
    {4, true, 100, 0.004},
    {4, true, 10, 0.012},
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

/// The law by rank, to an eighth of an octave in q. A double's leading bits give that, so nothing
/// need be sorted.
class RankedLaw {
 public:
  explicit RankedLaw(const Popularity& popularity) {
    Pace pace(0);
    for (const double q : popularity.probabilities()) {
      pace.step();
      if (q > 0) {
        ++ranks_[steps_below_one(q) + 1];
        shares_[steps_below_one(q) + 1] += q;
      }
    }
    std::partial_sum(ranks_.begin(), ranks_.end(), ranks_.begin());
    std::partial_sum(shares_.begin(), shares_.end(), shares_.begin());
  }

  /// How many times q halves from one rank to a later one.
  double octaves_between(std::size_t rank, std::size_t later) const {
    return (step_of(later) - step_of(rank)) / 8.0;
  }

  /// Of the requests, that for the `count` most popular contents.
  double share_of_top(std::size_t count) const {
    const std::size_t step = step_of(count);
    const double within = (count - ranks_[step - 1]) / (ranks_[step] - ranks_[step - 1]);
    return std::lerp(shares_[step - 1], shares_[step], std::min(within, 1.0));
  }

 private:
  static std::size_t steps_below_one(double q) {
    return (std::bit_cast<std::uint64_t>(1.0) >> 49) -
           (std::bit_cast<std::uint64_t>(std::min(q, 1.0)) >> 49);
  }

  std::size_t step_of(double rank) const {
    return std::ranges::lower_bound(ranks_, std::min(rank, ranks_.back())) - ranks_.begin();
  }

  /// By step, the number and the total probability of the contents before it.
  std::vector<double> ranks_ = std::vector<double>(steps_below_one(0) + 2);
  std::vector<double> shares_ = ranks_;
};

bool cache_is_in_measured_range(const Cache& cache, IrmSystem system, const RankedLaw& law) {
  const std::size_t contents = system.popularity().requested();
  // 3 C distinct requests bring a FIFO cache to one state from any other. With fewer contents and
  // no loss, how it stands to the other caches may depend on the start.
  const bool may_keep_its_start = system.caches().size() > 1 && cache.policy == Policy::fifo &&
                                  cache.delivery == 1 && contents < 3 * cache.capacity;
  return cache.capacity >= 10 && cache.capacity <= 100'000 && 1.25 * cache.capacity <= contents &&
         cache.delivery.value() >= 0.05 && !may_keep_its_start &&
         law.octaves_between(cache.capacity / 2, 2 * cache.capacity) <= 6;
}

}  // namespace

std::optional<double> measured_error(IrmSystem churning_caches) {
  const std::vector<Cache>& caches = churning_caches.caches();
  if (caches.empty() || !approximation_is_in_reach(churning_caches)) {
    return std::nullopt;
  }
  const auto [smallest, largest] = std::ranges::minmax(caches, {}, &Cache::capacity);
  const std::size_t least = smallest.capacity;
  const RankedLaw law(churning_caches.popularity());
  const auto in_range = [&](const Cache& cache) {
    return cache_is_in_measured_range(cache, churning_caches, law);
  };
  if (!std::ranges::all_of(caches, in_range) || largest.capacity > 1000 * least ||
      churning_caches.popularity().requested() > 10'000 * largest.capacity ||
      has_like_fifo_pair(caches, 1.01, 0.99)) {
    return std::nullopt;
  }
  const bool crowded = law.share_of_top(3 * largest.capacity) > 0.75;
  const bool nearly_in_step = has_like_fifo_pair(caches, 1.25, crowded ? 0.5 : 0.9);
  for (const MeasuredKind& kind : measured_kinds) {
    if (kind.caches == caches.size() && kind.nearly_in_step == nearly_in_step &&
        kind.least_capacity <= least) {
      return kind.error;
    }
  }
  return std::nullopt;
}

}  // namespace cachechain
