#include "src/alike/census.hpp"

#include <algorithm>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <numeric>

#include "base/task.hpp"

namespace cachechain {
namespace {

/// This takes about a second.
constexpr double most_census_effort = 4e5;

double log_factorial(double count) { return boost::math::lgamma(count + 1); }

double log_renamings(const Tiers& tiers) {
  double sum = 0;
  for (std::size_t tier = 0; tier < tiers.size(); ++tier) {
    sum += tiers[tier].count > 1 ? log_factorial(tiers[tier].count) : 0;
  }
  return sum;
}

/// How many states a chain that merges contents within its tiers can keep as one.
class MergingBound {
 public:
  explicit MergingBound(const SharedTiers& tiers) : log_all_(tiers ? log_renamings(*tiers) : 0) {
    constexpr std::size_t most_per_tier = 1000;
    for (std::size_t tier = 0; tiers && tier < tiers->size(); ++tier) {
      const std::size_t count = (*tiers)[tier].count;
      for (std::size_t taken = 0; taken + 1 < count && taken < most_per_tier; ++taken) {
        log_choices_.push_back(std::log(count - taken));
      }
    }
    std::ranges::sort(log_choices_, std::greater());
    log_choices_.resize(std::min(log_choices_.size(), most_per_tier));
    std::partial_sum(log_choices_.begin(), log_choices_.end(), log_choices_.begin());
  }

  double log_for_any_state() const { return log_all_; }

  /// For a state in which all contents but `others` play one role. Each of the others can be
  /// renamed to any content that is left in its tier, so the largest such choices bound the
  /// product.
  double log_for(std::size_t others) const {
    return others == 0 || others > log_choices_.size() ? log_all_ : log_choices_[others - 1];
  }

 private:
  double log_all_;
  std::vector<double> log_choices_;
};

}  // namespace

SharedTiers census_tiers(const Popularity& popularity, const std::vector<Policy>& policies,
                         const Placement& start, const SizeOf& size_of) {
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
  return tiers_to_merge(Popularity::tiered(std::move(requested_or_not)), policies, each_apart,
                        size_of);
}

StateCount count_states(const Model<double>& merged, ChainCaches& caches, const Merging& merging,
                        double enough) {
  const double log_all = log_renamings(*caches.tiers());
  const MergingBound bound(merging.tiers);
  const double most_per_state = std::exp(log_all - bound.log_for_any_state()) / merging.mirrorings;
  if (most_per_state * most_census_effort < enough) {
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
      std::size_t contents = 0;
      std::size_t largest_role = 0;
      caches.for_each_role(state, [&](Run role) {
        log_distinct -= role.count > 1 ? log_factorial(role.count) : 0;
        contents += role.count;
        largest_role = std::max<std::size_t>(largest_role, role.count);
      });
      count += std::exp(log_distinct - bound.log_for(contents - largest_role)) / merging.mirrorings;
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
  return {std::ceil(count * (1 - 1e-6)),
          id == found.size() && bound.log_for_any_state() == 0 && merging.mirrorings == 1};
}

StateCount count_joint_states(
    JointStates& states, Seeds seeds, double enough,
    const std::function<Model<double>(const std::shared_ptr<JointStates>&)>& model_of) {
  const CacheSystem& system = states.system();
  std::vector<Policy> policies(system.caches().size());
  std::ranges::transform(system.caches(), policies.begin(), &Cache::policy);
  const bool is_placed = seeds.start && system.start().kind != Start::Kind::random;
  const SharedTiers tiers =
      census_tiers(system.popularity(), policies,
                   is_placed ? system.first_placement() : Placement(), sizes_in(system));
  if (!tiers) {
    return {};
  }
  const Merging merging{states.bank().tiers(), states.mirrorings()};
  const auto merged = std::make_shared<JointStates>(system, false, tiers);
  return count_states(model_of(merged), merged->bank(), merging, enough);
}

}  // namespace cachechain
