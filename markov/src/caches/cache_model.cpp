#include "src/caches/cache_model.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "base/text.hpp"
#include "markov/caches/remedies.hpp"
#include "markov/caches/state_counts.hpp"
#include "models/cache_structure.hpp"
#include "models/exact_popularity.hpp"
#include "models/policy_facts.hpp"
#include "src/alike/census.hpp"
#include "src/caches/request_step.hpp"
#include "src/chain/variance.hpp"
#include "src/formulas/formulas.hpp"
#include "src/workloads/workload_chain.hpp"
#include "src/workloads/workload_step.hpp"

namespace cachechain {
namespace {

// A lossy cache rounds its probability and a product, and a choice its own and two products.
// Merging mirror images adds a sum for each, and the other rewards a sum and a product. Tiers add
// two products with their counts.
double branching_error(JointStates& states, Seeds seeds) {
  double roundings = (states.bank().tiers() ? 3 : 1) + Sum<>::roundings;
  for (const Cache& cache : states.system().caches()) {
    roundings += (cache.delivery != 1 ? 2 : 0) + (traits_of(cache.policy).deterministic ? 0 : 3) +
                 (states.mirrors().empty() ? 0 : Sum<>::roundings);
  }
  return std::max(roundings * roundoff, states.planting_error(seeds));
}

/// The parts of a model that are the same in doubles and in fractions.
struct CacheChain {
  std::shared_ptr<JointStates> states;
  Seeds seeds;
  Message remedy;
  double least_states = 0;
};

template <class Scalar>
Model<Scalar> model_over(const CacheChain& chain, std::vector<Scalar> miss_weights,
                         double weight_error, MoreRewards more) {
  const std::shared_ptr<JointStates>& states = chain.states;
  Model<Scalar> model;
  model.rounding = weight_error + branching_error(*states, chain.seeds);
  model.expected_states = chain.least_states;
  model.merges_mirrors = !states->mirrors().empty();
  model.add_metric("user_miss");
  model.remedy = chain.remedy;
  model.work = [states] { return states->bank().work(); };
  model.census = [chain](double enough) {
    return count_joint_states(*chain.states, chain.seeds, enough,
                              [&](const std::shared_ptr<JointStates>& merged) -> Model<double> {
                                return model_over<double>(
                                    {merged, chain.seeds},
                                    std::vector<double>(merged->system().contents()), 0,
                                    MoreRewards::none);
                              });
  };
  model.label = [states](const State& state) { return states->label(state); };
  model.state_of = [states](const Snapshot& snapshot) { return states->state_of(snapshot); };
  model.seeds = [states, seeds = chain.seeds](const auto& seed) {
    states->plant<Scalar>(seeds, seed);
  };
  model.expand = RequestStep<Scalar>(states, std::move(miss_weights), more);
  return model;
}

/// Gives a model with all the usual metrics the moves and the metrics of `WorkloadStep`.
template <class Scalar>
void add_workload(const std::shared_ptr<JointStates>& states, bool by_content,
                  Model<Scalar>& model) {
  const CacheSystem& system = states->system();
  model.continuous = has_erasure(system);
  // A rate adds its own rounding and a product's. `byte_miss` divides by a sum over the contents.
  model.rounding += (6 + Sum<>::roundings) * roundoff + system.popularity().relative_error();
  if (!system.demand().sizes.empty()) {
    model.add_metric("byte_miss");
  }
  for (std::size_t i = 0; by_content && i < system.contents() * (1 + states->caches()); ++i) {
    model.add_metric("hit_" + std::to_string(i + 1));
  }
  model.expand = WorkloadStep<Scalar>(states, by_content);
}

/// A smaller system whose states are a lower bound on those that `system` reaches in `requests`.
CacheSystem filled_within(const CacheSystem& system, std::uint64_t requests) {
  std::vector<Cache> caches = system.caches();
  for (std::size_t k = 0; k < caches.size(); ++k) {
    const Cache early = cache_within(caches[k], requests / caches.size());
    caches[k] = is_frozen(system, k) ? Cache{Policy::fixed, 0} : early;
  }
  return system.with_caches(caches, {});
}

void require_room_to_merge(JointStates& states, double count, const Message& remedy,
                           const SolveOptions& options) {
  double roles = 0;
  for (std::size_t k = 0; k < states.caches(); ++k) {
    const bool listed = states.bank()[k].ordered() && !is_frozen(states.system(), k);
    roles +=
        listed ? std::min<double>(states.system().slots(k), options.after.value_or(UINT64_MAX)) : 0;
  }
  const double moves =
      std::min<double>(states.system().contents(), states.bank().tiers()->size() + roles);
  require_room(count, stored_state_bytes(moves) + 4 * roles * moves, "about ", remedy, options);
  require_work(count * moves * ChainCaches::renaming_work(roles),
               fmt::format("a chain of about {}", counted(count, "long state")), remedy, options);
}

CacheChain chain_within_limits(const CacheSystem& whole, Seeds seeds, bool merge_mirrors,
                               const SharedTiers& tiers, const Message& remedy,
                               const SolveOptions& options) {
  require_covered("the chain of parallel caches", workload_features, whole.features());
  const bool has_workload = has_workload_features(whole.features());
  if (has_workload) {
    require_workload_chain(whole, options);
  }
  require_finite_chains(whole);
  const auto states = std::make_shared<JointStates>(whole, merge_mirrors, tiers);
  // The states can be counted only under the independent reference model.
  const auto plain =
      has_workload ? std::make_shared<JointStates>(plain_lower_bound(whole), false, tiers) : states;
  const CacheSystem& system = plain->system();
  double count = plain->least_count(seeds);
  if (has_workload) {
    count = std::max(std::ceil(count / states->mirrorings()), tiers ? 1 : fillings_by_size(whole));
  }
  if (options.after && system.start().kind != Start::Kind::random) {
    count = std::min(
        count, JointStates(filled_within(system, *options.after), false, tiers).least_count(seeds));
  }
  if (tiers) {
    require_room_to_merge(*plain, count, remedy, options);
    return {states, seeds, remedy, count};
  }
  double moves = system.popularity().requested();
  double listed = 0;
  for (std::size_t k = 0; k < states->caches(); ++k) {
    const bool lossy = is_churning(system, k) && system.caches()[k].delivery != 1;
    moves = is_frozen(system, k) && k == 0 ? 1 : moves * (lossy && k > 0 ? 1.5 : 1);
    listed += system.slots(k);
  }
  require_room(count, stored_state_bytes(std::min(moves, count)) + 8 * listed, "at least ", remedy,
               options);
  return {states, seeds, remedy, count};
}

CacheChain chain_of_churning(const CacheSystem& system, const CacheList& churning, Seeds seeds,
                             const SharedTiers& tiers, const SolveOptions& options) {
  const CacheSystem part = subsystem(IrmSystem(system), churning);
  const bool from_start = std::exchange(seeds.start, true);
  return chain_within_limits(from_start ? part : started_full(part), seeds, true, tiers,
                             remedy_for(system, options), options);
}

}  // namespace

ModelPair cache_model(const CacheSystem& system, Seeds seeds, bool merge_mirrors,
                      const SolveOptions& options, const SharedTiers& tiers,
                      const Message& remedy) {
  const CacheChain chain =
      chain_within_limits(system, seeds, merge_mirrors, tiers,
                          remedy.empty() ? remedy_for(system, options) : remedy, options);
  return model_pair([=]<class Scalar>(const Scalar& /*zero*/) {
    auto model = model_over(chain, probabilities_as<Scalar>(system.popularity()),
                            system.popularity().relative_error(), MoreRewards::all_metrics);
    model.add_metric("user_hit");
    for (std::size_t k = 0; k < system.caches().size(); ++k) {
      model.add_metric(cache_hit_name(k));
    }
    model.add_metric("origin_load");
    if (has_workload_features(system.features())) {
      add_workload(chain.states, options.per_content, model);
    }
    return model;
  });
}

ModelPair user_miss_model(const CacheSystem& system, const CacheList& churning, Seeds seeds,
                          const SolveOptions& options, bool by_content, const SharedTiers& tiers) {
  const CacheChain chain = chain_of_churning(system, churning, seeds, tiers, options);
  return model_pair([=]<class Scalar>(const Scalar& /*zero*/) {
    // Dividing by q adds its error and one rounding.
    const double error = miss_weight_error(system) +
                         (by_content ? system.popularity().relative_error() + roundoff : 0);
    auto model = model_over(chain, miss_weights<Scalar>(system), error,
                            by_content ? MoreRewards::miss_by_content : MoreRewards::none);
    for (std::size_t i = 0; by_content && i < (tiers ? tiers->size() : system.contents()); ++i) {
      model.add_metric("miss_" + std::to_string(i + 1));
    }
    model.state_of = [states = chain.states, churning](const Snapshot& all) {
      Snapshot chosen;
      for (const std::size_t k : churning) {
        chosen.caches.push_back(all.caches[k]);
      }
      return states->state_of(chosen);
    };
    return model;
  });
}

std::optional<double> user_miss_variance(const CacheSystem& system, const CacheList& churning,
                                         Seeds seeds, const SolveOptions& options,
                                         const SharedTiers& tiers) {
  const CacheChain chain = chain_of_churning(system, churning, seeds, tiers, options);
  const std::vector<double> weights = miss_weights<double>(system);
  RequestStep<double> step(chain.states, weights, MoreRewards::none);
  return variance_of_count(
      build_chain(model_over(chain, weights, 0, MoreRewards::none), options),
      [&](const State& state, Expansion<double>& out) { step(state, out, true); });
}

}  // namespace cachechain
