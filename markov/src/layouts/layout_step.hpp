#pragma once

#include <algorithm>
#include <memory>

#include "markov/caches/cache_states.hpp"
#include "markov/chain/model.hpp"
#include "models/exact_popularity.hpp"
#include "models/shards.hpp"
#include "src/workloads/workload_step.hpp"

namespace cachechain {

/// A state has one number for each cache. The fetches under way follow in rising order, each as
/// cache · N + content. Nothing is merged.
struct LayoutStates {
  explicit LayoutStates(CacheSystem described);

  StateId fetch_code(std::size_t cache, Content content) const {
    return cache * system.contents() + content;
  }
  bool has_slow_fetches() const {
    return system.slow_origin() && system.slow_origin()->fetch_time.value() > 0;
  }
  bool is_continuous() const { return has_slow_fetches() || has_erasure(system); }

  /// As "AB,CA 1:C", where cache 1 is fetching C.
  std::string label(const State& state) const;
  State state_of(const Snapshot& snapshot);

  CacheSystem system;
  std::vector<CacheStates> caches;
};

/// The places of the rewards. Each cache's hit probability follows them.
enum LayoutReward : std::uint8_t {
  miss_reward,
  hit_reward,
  delayed_reward,
  time_reward,
  load_reward,
  byte_reward,
  first_cache_reward
};

/// The moves and rewards of caches with routing, or behind an origin with exponential fetch times.
/// Requests are a Poisson stream, so they see the chain's stationary distribution.
template <class Scalar>
class LayoutStep {
 public:
  explicit LayoutStep(std::shared_ptr<LayoutStates> states)
      : states_(std::move(states)),
        caches_(states_->caches.size()),
        q_(probabilities_as<Scalar>(system().popularity())),
        request_rate_(states_->is_continuous() ? as<Scalar>(system().request_rate()) : Scalar(1)),
        invalidation_rate_(as<Scalar>(
            number_of(exact(system().request_rate()) * invalidation_odds(system().demand())))) {
    std::vector<Sum<Scalar>> shares(caches_);
    Sum<Scalar> mean_size;
    for (Content content = 0; content < q_.size(); ++content) {
      mean_size += q_[content] * system().demand().size_of(content);
      shares[content % caches_] += q_[content];
    }
    mean_size_ = mean_size.value();
    for (std::size_t k = 0; k < caches_; ++k) {
      const Cache& cache = system().caches()[k];
      routes_.push_back({as<Scalar>(cache.delivery), as<Scalar>(cache.delivery.complement()),
                         as<Scalar>(number_of(expiry_rate_of(cache.expiry))),
                         is_sharded(system()) ? shares[k].value() : Scalar(1)});
    }
    if (const std::optional<SlowOrigin>& origin = system().slow_origin()) {
      fetch_time_ = as<Scalar>(origin->fetch_time);
      hit_time_ = as<Scalar>(origin->hit_time);
    }
  }

  void operator()(const State& state, Expansion<Scalar>& out) {
    out.rewards[time_reward] += hit_time_;
    for (Content content = 0; content < q_.size(); ++content) {
      if (q_[content] != 0) {
        out.because([&] { return name_of_content(content); });
        add_request(state, content, out);
      }
      if (has_erasure(system())) {
        add_erasures(state, content, out);
      }
    }
    for (std::size_t at = caches_; at < state.size(); ++at) {
      end_fetch(state, at, out);
    }
  }

 private:
  struct CacheRoute {
    Scalar delivered;
    Scalar lost;
    Scalar expiry_rate;
    /// The sum of q over the contents that may be sent to it.
    Scalar share;
  };

  /// A request on its way through the caches that it is sent to, which end before `end`.
  struct Request {
    Content content = 0;
    std::size_t end = 0;
    bool is_hit = false;
    bool joins_fetch = false;
    /// The caches that it has reached and missed, and how many of those began a fetch.
    std::size_t misses = 0;
    std::size_t fetches = 0;
  };

  const CacheSystem& system() const { return states_->system; }

  std::string name_of_content(Content content) const {
    return label_of(std::vector{content}, q_.size());
  }

  void add_request(const State& state, Content content, Expansion<Scalar>& out) {
    const std::size_t first = is_sharded(system()) ? content % caches_ : 0;
    const std::size_t end = is_sharded(system()) ? first + 1 : caches_;
    for (std::size_t k = first; k < end; ++k) {
      if (states_->caches[k].holds(state[k], content)) {
        out.rewards[first_cache_reward + k] += q_[content] / routes_[k].share;
      }
    }
    if (system().routing() != Routing::random) {
      send(state, first, {content, end}, q_[content], out);
      return;
    }
    for (std::size_t k = 0; k < caches_; ++k) {
      send(state, k, {content, k + 1}, q_[content] / Scalar(caches_), out);
    }
  }

  void send(State state, std::size_t k, Request request, const Scalar& probability,
            Expansion<Scalar>& out) {
    if (probability == 0) {
      return;
    }
    if (k == request.end) {
      count(request, probability, out);
      out.move(state, request_rate_ * probability);
      return;
    }
    send(state, k + 1, request, probability * routes_[k].lost, out);

    const Scalar reaches = probability * routes_[k].delivered;
    const CacheStates::Step step = states_->caches[k].step(state[k], request.content);
    request.is_hit |= step.hit;
    request.misses += step.hit ? 0 : 1;
    if (step.hit || !states_->has_slow_fetches()) {
      request.fetches += step.hit ? 0 : 1;
      for (const CacheStates::Move& move : step.moves) {
        state[k] = move.to;
        send(state, k + 1, request, reaches * move.probability<Scalar>(), out);
      }
      return;
    }
    const StateId code = states_->fetch_code(k, request.content);
    if (const auto place = std::lower_bound(state.begin() + caches_, state.end(), code);
        place != state.end() && *place == code) {
      request.joins_fetch = true;
    } else {
      ++request.fetches;
      state.insert(place, code);
    }
    send(state, k + 1, request, reaches, out);
  }

  // A miss waits for the first of its exponential fetches. One that has reached no cache fetches
  // for itself.
  void count(const Request& request, const Scalar& probability, Expansion<Scalar>& out) const {
    const bool fetches_itself = system().slow_origin() && !request.is_hit && request.misses == 0;
    out.rewards[load_reward] += probability * Scalar(fetches_itself ? 1 : request.fetches);
    if (request.is_hit) {
      out.rewards[hit_reward] += probability;
      return;
    }
    out.rewards[miss_reward] += probability;
    out.rewards[delayed_reward] += request.joins_fetch ? probability : Scalar(0);
    out.rewards[time_reward] +=
        probability * fetch_time_ / Scalar(std::max<std::size_t>(request.misses, 1));
    out.rewards[byte_reward] +=
        probability * system().demand().size_of(request.content) / mean_size_;
  }

  void end_fetch(State state, std::size_t at, Expansion<Scalar>& out) {
    const std::size_t k = state[at] / q_.size();
    const Content content = state[at] % q_.size();
    state.erase(state.begin() + at);
    out.because([&] { return name_of_content(content) + " fetched"; });
    for (const CacheStates::Move& move : states_->caches[k].step(state[k], content).moves) {
      state[k] = move.to;
      out.move(state, move.probability<Scalar>() / fetch_time_);
    }
  }

  void add_erasures(const State& state, Content content, Expansion<Scalar>& out) {
    State invalidated = state;
    for (std::size_t k = 0; k < caches_; ++k) {
      invalidated[k] = states_->caches[k].erased(state[k], content);
      if (invalidated[k] != state[k] && routes_[k].expiry_rate != 0) {
        State expired = state;
        expired[k] = invalidated[k];
        out.because([&] { return name_of_content(content) + " expires"; });
        out.move(expired, routes_[k].expiry_rate);
      }
    }
    if (const Scalar rate = invalidation_rate_ * q_[content]; invalidated != state && rate != 0) {
      out.because([&] { return name_of_content(content) + " is invalidated"; });
      out.move(invalidated, rate);
    }
  }

  std::shared_ptr<LayoutStates> states_;
  std::size_t caches_;
  std::vector<Scalar> q_;
  Scalar request_rate_;
  Scalar invalidation_rate_;
  Scalar mean_size_ = 1;
  Scalar fetch_time_ = 0;
  Scalar hit_time_ = 0;
  std::vector<CacheRoute> routes_;
};

}  // namespace cachechain
