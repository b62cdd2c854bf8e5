#include "src/alike/census.hpp"

#include <algorithm>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>

#include "base/task.hpp"
#include "models/policy_facts.hpp"

namespace cachechain {
namespace {

/// This takes about a second.
constexpr double most_census_effort = 4e5;
/// The bound is too weak to be worth its time for a chain that merges more than this itself.
constexpr double most_merging = 1000;

double log_factorial(double count) { return boost::math::lgamma(count + 1); }

double log_renamings(const Tiers& tiers) {
  double sum = 0;
  for (std::size_t tier = 0; tier < tiers.size(); ++tier) {
    sum += tiers[tier].count > 1 ? log_factorial(tiers[tier].count) : 0;
  }
  return sum;
}

}  // namespace

SharedTiers census_tiers(const Popularity& popularity, const std::vector<Policy>& policies,
                         const Placement& start) {
  std::vector<Popularity::Tier> requested_or_not;
  for (const double q : popularity.probabilities()) {
    if (requested_or_not.empty() || (requested_or_not.back().weight.value() > 0) != (q > 0)) {
      requested_or_not.push_back({0, q > 0 ? 1 : 0});
    }
    ++requested_or_not.back().contents;
  }
  Placement each_apart;
  for (const std::vector<Content>& held : start) {
    for (const Content content : held) {
      each_apart.push_back({content});
    }
  }
  return tiers_to_merge(Popularity::tiered(std::move(requested_or_not)), policies, each_apart);
}

double renamings_within(const SharedTiers& tiers) {
  return tiers ? std::exp(log_renamings(*tiers)) : 1;
}

StateCount count_states(const Model<double>& merged, ChainCaches& caches, double merging,
                        double enough) {
  const double log_all = log_renamings(*caches.tiers());
  if (merging > most_merging || std::exp(log_all) / merging * most_census_effort < enough) {
    return {};
  }
  StateTable found;
  double count = 0;
  double moves = 0;
  const Task task("counting the states", most_census_effort);
  Pace pace;
  // Swapping two contents that play the same role in a state leaves it as it is.
  const auto add = [&](const State& state) {
    pace.step();
    ++moves;
    if (const std::size_t before = found.size(); found.add(state) == before) {
      double log_distinct = log_all;
      caches.for_each_role(
          state, [&](Run role) { log_distinct -= role.count > 1 ? log_factorial(role.count) : 0; });
      count += std::exp(log_distinct) / merging;
    }
  };
  merged.seeds([&](const State& state, double /*probability*/) { add(state); });
  Expansion<double> expansion;
  expansion.move = [&](const State& next, double weight) -> std::optional<StateId> {
    if (weight != 0) {
      add(next);
    }
    return std::nullopt;
  };
  StateId id = 0;
  for (; id < found.size() && count <= 2 * enough && merged.effort(moves) < most_census_effort;
       ++id) {
    expansion.rewards.assign(merged.rewards.size(), {});
    merged.expand(found[id], expansion);
  }
  // The logarithms are rounded, and the bound must not be too high.
  return {std::ceil(count * (1 - 1e-6)), id == found.size() && merging == 1};
}

StateCount count_joint_states(
    JointStates& states, Seeds seeds, double enough,
    const std::function<Model<double>(const std::shared_ptr<JointStates>&)>& model_of) {
  const CacheSystem& system = states.system();
  std::vector<Policy> policies(system.caches().size());
  std::ranges::transform(system.caches(), policies.begin(), &Cache::policy);
  const bool is_placed = seeds.start && system.start().kind != Start::Kind::random;
  const SharedTiers tiers = census_tiers(system.popularity(), policies,
                                         is_placed ? system.first_placement() : Placement());
  if (!tiers) {
    return {};
  }
  double merging = renamings_within(states.bank().tiers());
  for (const std::vector<std::size_t>& mirrors : states.mirrors()) {
    merging *= std::exp(log_factorial(mirrors.size()));
  }
  const auto merged = std::make_shared<JointStates>(system, false, tiers);
  return count_states(model_of(merged), merged->bank(), merging, enough);
}

}  // namespace cachechain
