#include "src/caches/cache_model.hpp"

#include <cmath>
#include <map>
#include <utility>

#include "base/task.hpp"
#include "markov/caches/remedies.hpp"
#include "models/cache_structure.hpp"
#include "models/exact_popularity.hpp"
#include "models/policy_facts.hpp"

namespace cachechain {
namespace {

/// What follows user_miss among a model's rewards.
enum class MoreRewards { none, miss_by_content, all_metrics };

/// One request to every cache, each of which it reaches or not.
template <class Scalar>
class RequestStep {
 public:
  RequestStep(std::shared_ptr<JointStates> states, std::vector<Scalar> miss_weights,
              MoreRewards more)
      : states_(std::move(states)),
        more_(more),
        q_(probabilities_as<Scalar>(states_->system().popularity())),
        miss_weights_(std::move(miss_weights)) {
    for (const Cache& cache : states_->system().caches()) {
      delivered_.push_back(as<Scalar>(cache.delivery));
      lost_.push_back(as<Scalar>(cache.delivery.complement()));
    }
  }

  void operator()(const State& state, Expansion<Scalar>& out) {
    std::vector<Sum<Scalar>> held(state.size());
    std::vector<Sum<Scalar>> absent(state.size());
    constexpr Content between_reports = 1 << 16;
    Task task("one state", q_.size());
    for (Content content = 0; content < q_.size(); ++content) {
      if (content % between_reports == between_reports - 1) {
        task.advance(between_reports);
      }
      if (q_[content] == 0) {
        continue;
      }
      Scalar miss = miss_weights_[content];
      outcomes_.assign(1, {state, q_[content]});
      for (std::size_t k = 0; k < state.size(); ++k) {
        const CacheStates::Step& step = states_->cache(k).step(state[k], content);
        (step.hit ? held : absent)[k] += q_[content];
        if (step.hit && more_ == MoreRewards::all_metrics) {
          out.rewards[1] += miss * delivered_[k];
        }
        miss *= step.hit ? lost_[k] : Scalar(1);
        if (delivered_[k] != 0 && !step.stays_at(state[k])) {
          branch(k, step.moves);
        }
      }
      out.rewards[0] += miss;
      if (more_ == MoreRewards::miss_by_content) {
        out.rewards[1 + content] += miss / q_[content];
      }
      for (auto& [next, probability] : outcomes_) {
        states_->merge(next, next.size());
        out.move(next, probability);
      }
    }
    if (more_ == MoreRewards::all_metrics) {
      add_other_rewards(held, absent, out.rewards);
    }
  }

 private:
  void branch(std::size_t k, const std::vector<CacheStates::Move>& moves) {
    const std::size_t before = outcomes_.size();
    for (std::size_t i = 0; i < before; ++i) {
      for (const CacheStates::Move& move : moves) {
        auto outcome = outcomes_[i];
        outcome.first[k] = move.to;
        outcome.second *= delivered_[k] * move.probability<Scalar>();
        outcomes_.push_back(std::move(outcome));
      }
      outcomes_[i].second *= lost_[k];
    }
    std::erase_if(outcomes_, [](const auto& outcome) { return outcome.second == 0; });
    // Merging on the way keeps many identical caches from giving 2^M outcomes.
    if (outcomes_.size() > 32 && !states_->mirrors().empty()) {
      std::map<State, Sum<Scalar>> merged;
      for (auto& [state, probability] : outcomes_) {
        states_->merge(state, k + 1);
        merged[state] += probability;
      }
      outcomes_.clear();
      for (const auto& [state, probability] : merged) {
        outcomes_.emplace_back(state, probability.value());
      }
      advance_task(0);
    }
  }

  void add_other_rewards(const std::vector<Sum<Scalar>>& held,
                         const std::vector<Sum<Scalar>>& absent,
                         std::vector<Sum<Scalar>>& rewards) const {
    for (std::size_t k = 0; k < held.size(); ++k) {
      rewards[2 + k] = held[k];
      rewards.back() += delivered_[k] * absent[k].value();
    }
    // A merged state does not say which of its caches is which, unless they never move.
    for (const auto& group : states_->mirrors()) {
      if (!is_frozen(states_->system(), group.front())) {
        Sum<Scalar> mean;
        std::ranges::for_each(
            group, [&](std::size_t k) { mean += held[k].value() / Scalar(group.size()); });
        std::ranges::for_each(group, [&](std::size_t k) { rewards[2 + k] = mean; });
      }
    }
  }

  std::shared_ptr<JointStates> states_;
  MoreRewards more_;
  std::vector<Scalar> q_;
  std::vector<Scalar> miss_weights_;
  std::vector<Scalar> delivered_;
  std::vector<Scalar> lost_;
  std::vector<std::pair<State, Scalar>> outcomes_;
};

// A lossy cache rounds its probability and a product, and a choice its own and two products.
// Merging mirror images adds a sum for each, and the other rewards a sum and a product.
double branching_error(const JointStates& states, Seeds seeds) {
  double roundings = 1 + Sum<>::roundings;
  for (const Cache& cache : states.system().caches()) {
    roundings += (cache.delivery != 1 ? 2 : 0) + (traits_of(cache.policy).deterministic ? 0 : 3) +
                 (states.mirrors().empty() ? 0 : Sum<>::roundings);
  }
  return std::max(roundings * roundoff, states.planting_error(seeds));
}

/// What a model has in either arithmetic.
struct CacheChain {
  std::shared_ptr<JointStates> states;
  Seeds seeds;
  std::string remedy;
  double least_states = 0;
};

template <class Scalar>
Model<Scalar> model_over(const CacheChain& chain, std::vector<Scalar> miss_weights,
                         double weight_error, MoreRewards more) {
  const std::shared_ptr<JointStates>& states = chain.states;
  Model<Scalar> model;
  model.rounding = weight_error + branching_error(*states, chain.seeds);
  model.expected_states = chain.least_states;
  model.add_metric("user_miss");
  model.remedy = chain.remedy;
  model.label = [states](const State& state) { return states->label(state); };
  model.state_of = [states](const Snapshot& snapshot) { return states->state_of(snapshot); };
  model.seeds = [states, seeds = chain.seeds](const auto& seed) {
    states->plant<Scalar>(seeds, seed);
  };
  model.expand = RequestStep<Scalar>(states, std::move(miss_weights), more);
  return model;
}

CacheChain chain_within_limits(const CacheSystem& system, Seeds seeds, bool merge_mirrors,
                               const std::string& remedy, const SolveOptions& options) {
  require_finite_chains(system);
  const auto states = std::make_shared<JointStates>(system, merge_mirrors);
  const double count = states->least_count(seeds);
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

}  // namespace

ModelPair cache_model(const CacheSystem& system, Seeds seeds, bool merge_mirrors,
                      const SolveOptions& options) {
  const CacheChain chain =
      chain_within_limits(system, seeds, merge_mirrors, remedy_for(system, options), options);
  return model_pair([=]<class Scalar>(const Scalar& /*zero*/) {
    auto model = model_over(chain, probabilities_as<Scalar>(system.popularity()),
                            system.popularity().relative_error(), MoreRewards::all_metrics);
    model.add_metric("user_hit");
    for (std::size_t k = 0; k < system.caches().size(); ++k) {
      model.add_metric(cache_hit_name(k));
    }
    model.add_metric("origin_load");
    return model;
  });
}

ModelPair user_miss_model(const CacheSystem& system, const CacheList& churning, Seeds seeds,
                          const SolveOptions& options, bool by_content) {
  const CacheSystem part = subsystem(system, churning);
  const bool from_start = std::exchange(seeds.start, true);
  const CacheChain chain = chain_within_limits(from_start ? part : started_full(part), seeds, true,
                                               remedy_for(system, options), options);
  return model_pair([=]<class Scalar>(const Scalar& /*zero*/) {
    // Dividing by q adds its error and one rounding.
    const double error = miss_weight_error(system) +
                         (by_content ? system.popularity().relative_error() + roundoff : 0);
    auto model = model_over(chain, miss_weights<Scalar>(system), error,
                            by_content ? MoreRewards::miss_by_content : MoreRewards::none);
    for (Content content = 0; by_content && content < system.contents(); ++content) {
      model.add_metric("miss_" + std::to_string(content + 1));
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

}  // namespace cachechain
