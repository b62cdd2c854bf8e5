#include "validation/audit/faulty_chain.hpp"

#include "markov/caches/rule.hpp"
#include "markov/chain/solve_model.hpp"
#include "models/cache_structure.hpp"

namespace cachechain {
namespace {

/// A state lists each cache's size and then its contents, the stuck ones first.
class FaultyCaches {
 public:
  FaultyCaches(const CacheSystem& system, Misbehaviour fault) : system_(system), fault_(fault) {
    for (const Cache& cache : system.caches()) {
      lost_.push_back(cache.delivery.complement().value());
    }
  }

  State start() const {
    State state;
    for (const Tuple& held : system_.first_placement()) {
      append(held, state);
    }
    return state;
  }

  void operator()(const State& state, Expansion<double>& out) const {
    Placement caches;
    for (auto at = state.begin(); at != state.end(); at += 1 + *at) {
      caches.emplace_back(at + 1, at + 1 + *at);
    }
    for (Content content = 0; content < system_.contents(); ++content) {
      for (unsigned reached = 0; reached < 1U << caches.size(); ++reached) {
        if (const double probability = system_.popularity()[content] * chance_of(reached);
            probability > 0) {
          add_request(caches, content, reached, probability, out);
        }
      }
    }
  }

 private:
  static void append(const Tuple& held, State& state) {
    state.push_back(held.size());
    state.insert(state.end(), held.begin(), held.end());
  }

  double chance_of(unsigned reached) const {
    const std::size_t draws = fault_.shared_loss ? 1 : system_.caches().size();
    if (fault_.shared_loss && reached != 0 && reached + 1 != 1U << system_.caches().size()) {
      return 0;
    }
    double chance = 1;
    for (std::size_t k = 0; k < draws; ++k) {
      chance *= (reached >> k & 1) != 0 ? system_.caches()[k].delivery.value() : lost_[k];
    }
    return chance;
  }

  std::vector<Tuple> after(std::size_t k, const Tuple& held, Content content) const {
    const CacheRule& rule = rule_of(system_.caches()[k].policy);
    const std::size_t stuck = std::min(fault_.stuck_slots, held.size());
    Tuple kept(held.begin(), held.begin() + stuck);
    if (contains(kept, content) || system_.slots(k) == 0) {
      return {held};
    }
    if (stuck < fault_.stuck_slots) {
      kept.insert(std::ranges::upper_bound(kept, content), content);
      return {kept};
    }
    std::vector<Tuple> results =
        rule.after({held.begin() + stuck, held.end()}, content, system_.slots(k) - stuck);
    for (Tuple& result : results) {
      if (!rule.ordered) {
        std::ranges::sort(result);
      }
      result.insert(result.begin(), kept.begin(), kept.end());
    }
    return results;
  }

  void add_request(const Placement& caches, Content content, unsigned reached, double probability,
                   Expansion<double>& out) const {
    bool answered = false;
    std::vector<State> states(1);
    for (std::size_t k = 0; k < caches.size(); ++k) {
      const bool arrives = (reached >> k & 1) != 0;
      const bool holds = contains(caches[k], content);
      answered |= arrives && holds;
      out.rewards[2 + k] += holds ? probability : 0;
      out.rewards.back() += arrives && !holds ? probability : 0;
      std::vector<State> longer;
      for (const Tuple& next : arrives || fault_.lost_updates ? after(k, caches[k], content)
                                                              : std::vector<Tuple>{caches[k]}) {
        for (const State& state : states) {
          append(next, longer.emplace_back(state));
        }
      }
      states = std::move(longer);
    }
    out.rewards[answered ? 1 : 0] += probability;
    for (const State& state : states) {
      out.move(state, probability / states.size());
    }
  }

  const CacheSystem& system_;
  Misbehaviour fault_;
  std::vector<double> lost_;
};

}  // namespace

std::optional<Prediction> predict_misbehaving(const CacheSystem& system, const std::string& metric,
                                              Misbehaviour fault) {
  if (system.delays() || system.caches().size() > 6 || system.contents() > 12) {
    return std::nullopt;
  }
  const FaultyCaches caches(system, fault);
  Model<double> model;
  model.add_metric("user_miss");
  model.add_metric("user_hit");
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    model.add_metric(cache_hit_name(k));
  }
  model.add_metric("origin_load");
  std::erase_if(model.metrics, [&](const MetricRule& rule) { return rule.name != metric; });
  model.seeds = [&](const auto& seed) { seed(caches.start(), 1); };
  model.expand = caches;
  // For each cache a probability and a product, and then the division among the victims.
  model.rounding =
      system.popularity().relative_error() + (2 * system.caches().size() + 1) * roundoff;
  try {
    const SolveOptions options{.tolerance = 1e-7, .max_states = 20'000};
    const LongRun<double> result = long_run(build_chain(model, options), options, false);
    const Value mean = result.metrics_from_start().front();
    Prediction prediction{.value = mean.value, .error = *mean.error};
    for (std::size_t c = 0; c < result.within.size() && result.within.size() > 1; ++c) {
      const Value& in_class = result.within[c].metrics.front();
      prediction.classes.push_back(in_class.value);
      prediction.error = std::max(prediction.error, *in_class.error);
    }
    // A wide bound would let this fault fit any program.
    return prediction.error <= options.tolerance ? std::optional(prediction) : std::nullopt;
  } catch (const Refused&) {
    return std::nullopt;
  }
}

}  // namespace cachechain
