#include <cmath>
#include <numeric>
#include <set>
#include <utility>
#include "markov/alike/merged_count.hpp"
#include "markov/caches/joint_states.hpp"
#include "markov/caches/state_counts.hpp"
#include "models/cache_structure.hpp"
#include "models/policy_facts.hpp"

namespace cachechain {

// A group of g caches with s states each has (s + g − 1 choose g) merged states.
double JointStates::merged_product(const std::vector<double>& counts) const {
  std::vector<double> factors = counts;
  for (const auto& group : mirrors_) {
    for (std::size_t i = 1; i < group.size(); ++i) {
      factors[group[i]] = (counts[group[i]] + i) / (i + 1.0);
    }
  }
  return std::round(std::accumulate(factors.begin(), factors.end(), 1.0, std::multiplies()));
}

double JointStates::mirrorings() const {
  double ways = 1;
  for (const auto& group : mirrors_) {
    for (std::size_t count = 2; count <= group.size(); ++count) {
      ways *= count;
    }
  }
  return ways;
}

double JointStates::full_count(std::size_t contents) const {
  if (bank_.tiers()) {
    std::vector<Filling> fillings;
    for (const Cache& cache : system_.caches()) {
      const std::size_t held = std::min<std::uint64_t>(cache.capacity, SIZE_MAX);
      fillings.push_back({rule_row_of(cache.policy).ordered, held});
    }
    return std::ceil(merged_fillings(*bank_.tiers(), contents, fillings) / mirror_images());
  }
  std::vector<double> counts(caches());
  for (std::size_t k = 0; k < caches(); ++k) {
    counts[k] =
        arrangements(system_.caches()[k].policy, std::min(system_.slots(k), contents), contents);
  }
  return merged_product(counts);
}

std::vector<double> JointStates::each_count(const std::function<double(std::size_t)>& count) const {
  const Start& start = system_.start();
  std::vector<double> counts;
  for (std::size_t k = 0; k < caches(); ++k) {
    const bool repeats =
        k > 0 && &bank_[k] == &bank_[k - 1] &&
        (start.kind != Start::Kind::listed || start.placement[k] == start.placement[k - 1]);
    counts.push_back(repeats ? counts.back() : count(k));
  }
  return counts;
}

double JointStates::count_from_all_starts() const {
  return merged_product(each_count([&](std::size_t k) {
    const Cache& one = system_.caches()[k];
    if (!needs_search(system_, k)) {
      return arrangements(one.policy, system_.slots(k), system_.contents());
    }
    const StateCount found =
        searched_states(one.policy, one.capacity, Popularity::uniform(system_.contents()));
    const double starts = arrangements(one.policy, system_.slots(k), system_.contents());
    return found.is_whole ? std::max(found.count, starts) : HUGE_VAL;
  }));
}

double JointStates::least_alone(std::size_t k) const {
  const std::size_t requested = system_.popularity().requested();
  const Cache& one = system_.caches()[k];
  if (is_frozen(system_, k)) {
    return 1;
  }
  double least = 1;
  if (system_.start().kind == Start::Kind::empty) {
    least = filling_states(one.policy, one.capacity, requested);
  } else if (keeps_cyclic_order(system_, k)) {
    least = requested;
  } else if (is_churning(system_, k) &&
             (traits_of(one.policy).countable || traits_of(one.policy).always_admits)) {
    least = full_states(one.policy, system_.slots(k), requested);
  } else if (one.policy == Policy::lru) {
    least = arrangements(one.policy, requested, requested);
  }
  // A search pays only where its count multiplies another.
  return needs_search(system_, k) && caches() > 1 && one.delivery != 1
             ? std::max(least, searched_states(system_, k).count)
             : least;
}

// Of the caches that may move in step, the first one counts. A hit parts any other from FIFO.
double JointStates::least_merged() const {
  std::vector<Cache> counted;
  std::set<bool> in_step;
  for (std::size_t k = 0; k < caches(); ++k) {
    const Cache& one = system_.caches()[k];
    const bool roams = system_.start().kind == Start::Kind::empty
                           ? !is_frozen(system_, k)
                           : is_churning(system_, k) && !keeps_cyclic_order(system_, k);
    if (roams && (traits_of(one.policy).countable || traits_of(one.policy).always_admits) &&
        (one.delivery != 1 || !traits_of(one.policy).deterministic ||
         in_step.insert(one.policy == Policy::fifo).second)) {
      counted.push_back(one);
    }
  }
  return std::ceil(merged_full_states(*bank_.tiers(), system_.popularity().requested(), counted) /
                   mirror_images());
}

double JointStates::least_count(Seeds seeds) const {
  if (seeds.all_full || system_.start().kind == Start::Kind::random) {
    return full_count(system_.contents());
  }
  if (bank_.tiers()) {
    return least_merged();
  }
  // A lossy cache can move alone, so its states multiply the others'. Lossless ones may move in
  // step.
  std::vector<double> counts = each_count([&](std::size_t k) { return least_alone(k); });
  double lossless = 1;
  for (std::size_t k = 0; k < caches(); ++k) {
    if (system_.caches()[k].delivery == 1) {
      lossless = std::max(lossless, std::exchange(counts[k], 1));
    }
  }
  return merged_product(counts) * lossless;
}

}  // namespace cachechain
