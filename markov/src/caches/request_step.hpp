#pragma once

#include <map>
#include <memory>
#include <utility>
#include <vector>

#include "base/task.hpp"
#include "markov/caches/joint_states.hpp"
#include "models/cache_structure.hpp"
#include "models/exact_popularity.hpp"

namespace cachechain {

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

  /// With `misses_only`, just the moves on which the user misses.
  void operator()(const State& state, Expansion<Scalar>& out, bool misses_only = false) {
    ChainCaches& bank = states_->bank();
    held_.assign(state.size(), {});
    absent_.assign(state.size(), {});
    const Task task("one state", q_.size());
    Pace pace;
    bank.for_each_role(state, [&](Run alike) {
      pace.step(alike.count);
      if (q_[bank.content_of(alike.first)] != 0) {
        request(state, alike, misses_only, out);
      }
    });
    if (more_ == MoreRewards::all_metrics) {
      add_other_rewards(out.rewards);
    }
  }

 private:
  /// Adds the moves and rewards of a request for any one of the `alike` contents.
  void request(const State& state, Run alike, bool misses_only, Expansion<Scalar>& out) {
    ChainCaches& bank = states_->bank();
    const Content content = bank.content_of(alike.first);
    const Scalar share = q_[content] * alike.count;
    out.because([&] { return bank.label(alike); });
    Scalar miss = miss_weights_[content] * alike.count;
    if (out.rewards_only) {
      outcomes_.clear();
    } else {
      outcomes_.assign(1, {state, misses_only ? miss : share});
    }
    for (std::size_t k = 0; k < state.size(); ++k) {
      const bool hit = bank[k].holds(state[k], alike.first);
      (hit ? held_ : absent_)[k] += share;
      if (hit && more_ == MoreRewards::all_metrics) {
        out.rewards[1] += miss * delivered_[k];
      }
      miss *= hit ? lost_[k] : Scalar(1);
      if (hit && misses_only) {
        std::ranges::for_each(outcomes_, [&](auto& outcome) { outcome.second *= lost_[k]; });
      } else if (delivered_[k] != 0) {
        branch(k, alike.first);
      }
    }
    out.rewards[0] += miss;
    if (const SharedTiers& tiers = bank.tiers(); more_ == MoreRewards::miss_by_content) {
      const std::size_t tier = tiers ? tiers->tier_of(alike.first) : content;
      out.rewards[1 + tier] += miss / (q_[content] * (tiers ? (*tiers)[tier].count : 1));
    }
    for (auto& [next, probability] : outcomes_) {
      states_->merge(next);
      out.move(next, probability);
    }
  }

  // Splits each outcome by what cache k does with the request. When contents are merged, the
  // victims of earlier caches change which contents are alike, so the step is found anew for each
  // outcome.
  void branch(std::size_t k, Content name) {
    ChainCaches& bank = states_->bank();
    const std::size_t before = outcomes_.size();
    const CacheStates::Step* step = nullptr;
    for (std::size_t i = 0; i < before; ++i) {
      if (step == nullptr || bank.evicts_by_role(k)) {
        step = &bank.step(outcomes_[i].first, k, name);
      }
      if (step->stays_at(outcomes_[i].first[k])) {
        return;
      }
      for (const CacheStates::Move& move : step->moves) {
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
        states_->sort_mirrors(state, k + 1);
        merged[state] += probability;
      }
      outcomes_.clear();
      for (const auto& [state, probability] : merged) {
        outcomes_.emplace_back(state, probability.value());
      }
      advance_task(0);
    }
  }

  void add_other_rewards(std::vector<Sum<Scalar>>& rewards) const {
    for (std::size_t k = 0; k < held_.size(); ++k) {
      rewards[2 + k] = held_[k];
      rewards[2 + held_.size()] += delivered_[k] * absent_[k].value();
    }
    // A merged state does not say which of its caches is which, unless they never move.
    for (const auto& group : states_->mirrors()) {
      if (!is_frozen(states_->system(), group.front())) {
        Sum<Scalar> mean;
        std::ranges::for_each(
            group, [&](std::size_t k) { mean += held_[k].value() / Scalar(group.size()); });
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
  /// By cache, in the state at hand: the chance that it has the requested content, and that it
  /// lacks it.
  std::vector<Sum<Scalar>> held_;
  std::vector<Sum<Scalar>> absent_;
};

}  // namespace cachechain
