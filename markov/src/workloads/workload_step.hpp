#pragma once

#include <memory>
#include <vector>

#include "src/caches/request_step.hpp"
#include "src/workloads/no_eviction.hpp"

namespace cachechain {

/// Whether the system's chain runs in continuous time, because entries can leave between requests.
inline bool has_erasure(const CacheSystem& system) {
  return system.features().has(Feature::expiry) || system.features().has(Feature::invalidations);
}

/// The moves and rewards of caches with sizes, exponential expiry or invalidations. Requests are a
/// Poisson stream, so they see the chain's stationary distribution.
///
/// The rewards are those of `MoreRewards::all_metrics`, then `byte_miss` if there are sizes. With
/// `by_content` each content's user hit and caches' hits follow, and nothing may be merged.
template <class Scalar>
class WorkloadStep {
 public:
  WorkloadStep(std::shared_ptr<JointStates> states, bool by_content)
      : states_(std::move(states)),
        by_content_(by_content),
        q_(probabilities_as<Scalar>(system().popularity())),
        request_(states_, q_, MoreRewards::all_metrics),
        request_rate_(as<Scalar>(system().request_rate())),
        invalidation_rate_(as<Scalar>(
            number_of(exact(system().request_rate()) * invalidation_odds(system().demand())))) {
    for (const Cache& cache : system().caches()) {
      delivered_.push_back(as<Scalar>(cache.delivery));
      lost_.push_back(as<Scalar>(cache.delivery.complement()));
      expiry_rates_.push_back(as<Scalar>(number_of(expiry_rate_of(cache.expiry))));
    }
    Sum<Scalar> mean_size;
    for (Content content = 0; content < q_.size(); ++content) {
      mean_size += q_[content] * system().demand().size_of(content);
    }
    mean_size_ = mean_size.value();
  }

  void operator()(const State& state, Expansion<Scalar>& out) {
    if (!has_erasure(system())) {
      request_(state, out);
    } else {
      const auto move = out.move;
      out.move = [&](const State& next, const Scalar& probability) {
        return move(next, request_rate_ * probability);
      };
      request_(state, out);
      out.move = move;
    }
    states_->bank().for_each_role(state, [&](Run alike) {
      add_rewards(state, alike, out.rewards);
      add_expiries(state, alike, out);
      add_invalidation(state, alike, out);
    });
  }

 private:
  const CacheSystem& system() const { return states_->system(); }

  void add_rewards(const State& state, Run alike, std::vector<Sum<Scalar>>& rewards) {
    ChainCaches& bank = states_->bank();
    const Content content = bank.content_of(alike.first);
    const bool has_sizes = !system().demand().sizes.empty();
    const std::size_t byte_miss = 3 + state.size();
    const std::size_t user_hit = byte_miss + (has_sizes ? 1 : 0) + content * (1 + state.size());
    Scalar miss = 1;
    for (std::size_t k = 0; k < state.size(); ++k) {
      if (bank[k].holds(state[k], alike.first)) {
        if (by_content_) {
          rewards[user_hit] += miss * delivered_[k];
          rewards[user_hit + 1 + k] += Scalar(1);
        }
        miss *= lost_[k];
      }
    }
    if (has_sizes) {
      rewards[byte_miss] +=
          q_[content] * alike.count * system().demand().size_of(content) / mean_size_ * miss;
    }
  }

  void add_expiries(const State& state, Run alike, Expansion<Scalar>& out) {
    ChainCaches& bank = states_->bank();
    for (std::size_t k = 0; k < state.size(); ++k) {
      if (expiry_rates_[k] != 0 && bank[k].holds(state[k], alike.first)) {
        State next = state;
        next[k] = bank[k].erased(state[k], alike.first);
        states_->merge(next);
        out.because([&] { return bank.label(alike) + " expires"; });
        out.move(next, expiry_rates_[k] * alike.count);
      }
    }
  }

  void add_invalidation(const State& state, Run alike, Expansion<Scalar>& out) {
    if (invalidation_rate_ == 0) {
      return;
    }
    ChainCaches& bank = states_->bank();
    State next = state;
    for (std::size_t k = 0; k < state.size(); ++k) {
      next[k] = bank[k].erased(state[k], alike.first);
    }
    if (next != state) {
      states_->merge(next);
      out.because([&] { return bank.label(alike) + " is invalidated"; });
      out.move(next, invalidation_rate_ * q_[bank.content_of(alike.first)] * alike.count);
    }
  }

  std::shared_ptr<JointStates> states_;
  bool by_content_;
  std::vector<Scalar> q_;
  RequestStep<Scalar> request_;
  Scalar request_rate_;
  Scalar invalidation_rate_;
  Scalar mean_size_ = 1;
  /// By cache.
  std::vector<Scalar> delivered_;
  std::vector<Scalar> lost_;
  std::vector<Scalar> expiry_rates_;
};

}  // namespace cachechain
