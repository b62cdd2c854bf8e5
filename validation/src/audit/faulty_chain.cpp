#include "validation/audit/faulty_chain.hpp"

#include <utility>

#include "markov/caches/cache_states.hpp"
#include "markov/chain/solve_model.hpp"
#include "models/cache_structure.hpp"

namespace cachechain {
namespace {

constexpr std::size_t most_starts = 300;

/// A state has two numbers for each cache: for its stuck slots, and for the rest.
class FaultyCaches {
 public:
  FaultyCaches(const CacheSystem& system, Misbehaviour fault) : system_(system), fault_(fault) {
    for (const Cache& cache : system.caches()) {
      lost_.push_back(cache.delivery.complement().value());
      stuck_.push_back(std::min<std::uint64_t>(
          {fault.stuck_slots, cache.capacity, system.popularity().requested()}));
      parts_.emplace_back(Policy::random, stuck_.back());
      parts_.emplace_back(cache.policy, cache.capacity - stuck_.back());
    }
  }

  /// Stuck slots keep whatever they get first, so there is a start for each choice of that.
  std::vector<State> starts() {
    std::vector<State> all{{}};
    for (std::size_t k = 0; k < stuck_.size(); ++k) {
      const std::vector<State> before = std::exchange(all, {});
      const StateId rest = parts_[2 * k + 1].start_with(
          stuck_[k] > 0 ? std::vector<Content>() : system_.first_placement()[k]);
      parts_[2 * k].for_each_start(stuck_[k], requested_contents(system_.popularity()),
                                   [&](StateId stuck) {
                                     for (State state : before) {
                                       state.insert(state.end(), {stuck, rest});
                                       all.push_back(std::move(state));
                                     }
                                   });
      if (all.size() > most_starts) {
        throw Refused("too many choices for the stuck slots");
      }
    }
    return all;
  }

  void operator()(const State& state, Expansion<double>& out) {
    for (Content content = 0; content < system_.contents(); ++content) {
      for (unsigned reached = 0; reached < 1U << stuck_.size(); ++reached) {
        if (const double probability = system_.popularity()[content] * chance_of(reached);
            probability > 0) {
          add_request(state, content, reached, probability, out);
        }
      }
    }
  }

 private:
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

  /// The place in the state of the part of cache k that takes the request.
  std::size_t part_for(const State& state, std::size_t k, Content content) const {
    return parts_[2 * k][state[2 * k]].holds(content) ? 2 * k : 2 * k + 1;
  }

  void add_request(const State& state, Content content, unsigned reached, double probability,
                   Expansion<double>& out) {
    bool answered = false;
    std::vector<std::pair<State, double>> outcomes{{state, probability}};
    for (std::size_t k = 0; k < stuck_.size(); ++k) {
      const bool arrives = (reached >> k & 1) != 0;
      const std::size_t part = part_for(state, k, content);
      const auto& [holds, moves] = parts_[part].step(state[part], content);
      answered |= arrives && holds;
      out.rewards[2 + k] += holds ? probability : 0;
      out.rewards.back() += arrives && !holds ? probability : 0;
      if (arrives || fault_.lost_updates) {
        for (auto& [next, share] : std::exchange(outcomes, {})) {
          for (const CacheStates::Move& move : moves) {
            next[part] = move.to;
            outcomes.emplace_back(next, share * move.probability<double>());
          }
        }
      }
    }
    out.rewards[answered ? 1 : 0] += probability;
    for (const auto& [next, share] : outcomes) {
      out.move(next, share);
    }
  }

  const CacheSystem& system_;
  Misbehaviour fault_;
  std::vector<double> lost_;
  std::vector<std::size_t> stuck_;
  std::vector<CacheStates> parts_;
};

}  // namespace

std::optional<Prediction> predict_misbehaving(const CacheSystem& system, const std::string& metric,
                                              Misbehaviour fault) {
  if (!Features().covers(system.features()) || system.caches().size() > 6 ||
      system.contents() > 12) {
    return std::nullopt;
  }
  FaultyCaches caches(system, fault);
  Model<double> model;
  model.add_metric("user_miss");
  model.add_metric("user_hit");
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    model.add_metric(cache_hit_name(k));
  }
  model.add_metric("origin_load");
  std::erase_if(model.metrics, [&](const MetricRule& rule) { return rule.name != metric; });
  model.seeds = [&](const auto& seed) {
    const std::vector<State> starts = caches.starts();
    std::ranges::for_each(starts, [&](const State& start) { seed(start, 1.0 / starts.size()); });
  };
  model.expand = std::ref(caches);
  // For each cache two probabilities and two products.
  model.rounding =
      system.popularity().relative_error() + (4 * system.caches().size() + 1) * roundoff;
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
