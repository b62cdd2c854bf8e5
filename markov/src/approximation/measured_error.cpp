#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <string_view>
#include <vector>

#include "base/task.hpp"
#include "models/policy_facts.hpp"
#include "src/approximation/approximation.hpp"

// The kinds and figures of docs/validation.md, which `bench/run approximations` measures.

namespace cachechain {
namespace {

struct MeasuredKind {
  std::size_t caches;
  bool nearly_in_step;
  std::uint64_t least_capacity;
  double error;
};

/// For two to four LRU, FIFO or Random caches. The first that fits a system is its kind.
constexpr std::array<MeasuredKind, 12> measured_kinds{{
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

/// Each from the capacities 10 and 100.
struct ErrorsOfSeveral {
  std::array<double, 2> in_a_pair;
  std::array<double, 2> among_more;
};

/// The errors of one policy's table of stages. A mix of policies gets the largest of its members'.
struct MeasuredPolicy {
  std::string_view kind;
  /// From the capacities 10, 100 and 1,000.
  std::array<double, 3> alone;
  ErrorsOfSeveral usual;
  /// For two or more caches of this policy under a nearly uniform popularity.
  ErrorsOfSeveral nearly_uniform;
  /// The range of its parameter.
  double least = 0;
  double most = 0;
};

constexpr std::size_t most_measured_caches = 16;

constexpr std::array<MeasuredPolicy, 11> measured_policies{{
    {"lru",
     {0.024, 0.002, 0.0002},
     {{0.024, 0.002}, {0.024, 0.002}},
     {{0.024, 0.002}, {0.024, 0.002}}},
    {"random",
     {0.024, 0.002, 0.0002},
     {{0.024, 0.002}, {0.024, 0.002}},
     {{0.024, 0.002}, {0.024, 0.002}}},
    {"sampled-lru",
     {0.025, 0.003, 0.0007},
     {{0.025, 0.007}, {0.025, 0.007}},
     {{0.025, 0.007}, {0.026, 0.008}},
     1,
     32},
    {"clock",
     {0.016, 0.003, 0.0006},
     {{0.018, 0.005}, {0.018, 0.005}},
     {{0.018, 0.005}, {0.019, 0.005}}},
    {"qlru",
     {0.029, 0.004, 0.002},
     {{0.029, 0.006}, {0.029, 0.012}},
     {{0.029, 0.014}, {0.03, 0.023}},
     0.01,
     1},
    {"slru",
     {0.011, 0.002, 0.0007},
     {{0.024, 0.002}, {0.026, 0.003}},
     {{0.034, 0.004}, {0.18, 0.008}},
     2,
     8},
    {"fifo",
     {0.024, 0.002, 0.0002},
     {{0.024, 0.002}, {0.024, 0.002}},
     {{0.024, 0.002}, {0.035, 0.005}}},
    {"2q",
     {0.021, 0.004, 0.0008},
     {{0.031, 0.005}, {0.031, 0.005}},
     {{0.039, 0.009}, {0.05, 0.016}}},
    {"s3fifo",
     {0.021, 0.004, 0.0009},
     {{0.021, 0.005}, {0.021, 0.005}},
     {{0.021, 0.006}, {0.021, 0.012}}},
    {"arc",
     {0.024, 0.006, 0.002},
     {{0.024, 0.006}, {0.024, 0.01}},
     {{0.024, 0.013}, {0.037, 0.037}}},
    {"sieve", {0.016, 0.003, 0.003}, {{0.06, 0.011}, {0.15, 0.039}}, {{0.07, 0.026}, {0.24, 0.1}}},
}};

/// Whether two caches of this policy have capacities within `factor` and deliveries above
/// `delivery`.
bool has_like_pair(const std::vector<Cache>& caches, Policy policy, double factor,
                   double delivery) {
  std::vector<std::uint64_t> capacities;
  for (const Cache& cache : caches) {
    if (cache.policy == policy && cache.delivery.value() > delivery) {
      capacities.push_back(cache.capacity);
    }
  }
  std::ranges::sort(capacities);
  return std::ranges::adjacent_find(capacities, [&](std::uint64_t smaller, std::uint64_t larger) {
           return larger <= factor * smaller;
         }) != capacities.end();
}

/// The law by rank, to within a step of popularity, so that nothing need be sorted.
class RankedLaw {
 public:
  explicit RankedLaw(const Popularity& popularity) {
    const ContentTerms terms = ContentTerms::fewest(popularity);
    const std::span<const double> q = terms.probabilities();
    Pace pace(0);
    for (std::size_t term = 0; term < q.size(); ++term) {
      pace.step();
      if (q[term] > 0) {
        ranks_[steps_below_one(q[term]) + 1] += terms.count(term);
        shares_[steps_below_one(q[term]) + 1] += terms.count(term) * q[term];
      }
    }
    std::ranges::for_each(ranks_, [](double& count) { count = std::round(count); });
    std::partial_sum(ranks_.begin(), ranks_.end(), ranks_.begin());
    std::partial_sum(shares_.begin(), shares_.end(), shares_.begin());
  }

  /// How many times q halves from one rank to a later one.
  double octaves_between(std::uint64_t rank, std::uint64_t later) const {
    return (step_of(later) - step_of(rank)) / 8.0;
  }

  /// Of the requests, that for the `count` most popular contents.
  double share_of_top(std::uint64_t count) const {
    const std::size_t step = step_of(count);
    const double within = (count - ranks_[step - 1]) / (ranks_[step] - ranks_[step - 1]);
    return std::lerp(shares_[step - 1], shares_[step], std::min(within, 1.0));
  }

 private:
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
  // Caches that hardly ever part stay in step for longer than any that were measured.
  const bool is_in_step = cache.policy != Policy::lru && traits_of(cache.policy).deterministic &&
                          has_like_pair(system.caches(), cache.policy, 1.01, 0.99);
  return !is_in_step && cache.capacity >= 10 && cache.capacity <= 100'000 &&
         1.25 * cache.capacity <= contents && cache.delivery.value() >= 0.05 &&
         !may_keep_its_start && law.octaves_between(cache.capacity / 2, 2 * cache.capacity) <= 6;
}

std::optional<double> error_by_places(const std::vector<Cache>& caches, const RankedLaw& law) {
  const auto [smallest, largest] = std::ranges::minmax(caches, {}, &Cache::capacity);
  const bool crowded = law.share_of_top(3 * largest.capacity) > 0.75;
  const bool nearly_in_step = has_like_pair(caches, Policy::fifo, 1.25, crowded ? 0.5 : 0.9);
  for (const MeasuredKind& kind : measured_kinds) {
    if (kind.caches == caches.size() && kind.nearly_in_step == nearly_in_step &&
        kind.least_capacity <= smallest.capacity) {
      return kind.error;
    }
  }
  return std::nullopt;
}

/// The error that the policy of one of the caches brings, where `least` is the least capacity.
std::optional<double> error_of_table(const Cache& cache, const std::vector<Cache>& caches,
                                     std::uint64_t least, const RankedLaw& law) {
  const PolicyFacts& facts = facts_of(cache.policy);
  // The two forms of S3-FIFO follow one rule from their first eviction on.
  const std::string_view kind = facts.kind == "s3fifo-v1" ? "s3fifo" : facts.kind;
  const auto measured = std::ranges::find(measured_policies, kind, &MeasuredPolicy::kind);
  if (measured == measured_policies.end() || caches.size() > most_measured_caches ||
      facts.parameter_or_zero() < measured->least || facts.parameter_or_zero() > measured->most) {
    return std::nullopt;
  }
  const std::size_t band = least >= 100 ? 1 : 0;
  if (caches.size() == 1) {
    return measured->alone.at(least >= 1000 ? 2 : band);
  }
  const bool is_nearly_uniform = law.octaves_between(cache.capacity / 2, 2 * cache.capacity) < 1 &&
                                 std::ranges::count(caches, cache.policy, &Cache::policy) > 1;
  const ErrorsOfSeveral& errors = is_nearly_uniform ? measured->nearly_uniform : measured->usual;
  return (caches.size() == 2 ? errors.in_a_pair : errors.among_more).at(band);
}

}  // namespace

std::optional<double> measured_error(IrmSystem churning_caches) {
  const std::vector<Cache>& caches = churning_caches.caches();
  if (caches.empty() || why_no_approximation(churning_caches)) {
    return std::nullopt;
  }
  const auto [smallest, largest] = std::ranges::minmax(caches, {}, &Cache::capacity);
  const RankedLaw law(churning_caches.popularity());
  const auto in_range = [&](const Cache& cache) {
    return cache_is_in_measured_range(cache, churning_caches, law);
  };
  if (!std::ranges::all_of(caches, in_range) || largest.capacity > 1000 * smallest.capacity ||
      churning_caches.popularity().requested() > 10'000 * largest.capacity) {
    return std::nullopt;
  }
  if (is_followed_by_places(churning_caches)) {
    return error_by_places(caches, law);
  }
  double error = 0;
  for (const Cache& cache : caches) {
    const std::optional<double> own = error_of_table(cache, caches, smallest.capacity, law);
    if (!own) {
      return std::nullopt;
    }
    error = std::max(error, *own);
  }
  return error;
}

}  // namespace cachechain
