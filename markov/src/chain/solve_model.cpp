#include "markov/chain/solve_model.hpp"

#include <algorithm>
#include <memory>

#include "src/chain/steps.hpp"

namespace cachechain {
namespace {

/// Up to this many states fractions are so cheap that they are used without being asked for.
constexpr std::size_t most_states_for_free_fractions = 64;
constexpr std::size_t most_labels = 1000;

template <class Scalar>
bool is_shared(const LongRun<Scalar>& result, const Value& metric) {
  return std::ranges::all_of(result.within, [&](const auto& in_class) {
    const Value* other = in_class.metrics.find(metric.name);
    return other != nullptr && indistinguishable(*other, metric);
  });
}

template <class Scalar>
ClosedClass summary_of(const Chain<Scalar>& chain, const LongRun<Scalar>& result, std::size_t c) {
  const std::vector<StateId>& states = result.classes.closed[c];
  ClosedClass summary{.size = states.size(),
                      .period = result.classes.periods[c],
                      .metrics = result.within[c].metrics};
  for (std::size_t i = 0; i < std::min(states.size(), most_labels); ++i) {
    summary.states.push_back(chain.label(states[i]));
  }
  return summary;
}

template <class Scalar>
void list_all_classes(const Chain<Scalar>& chain, const LongRun<Scalar>& result,
                      Solution& solution) {
  const Pattern backwards = reversed(chain.moves);
  Task task("listing the starts", result.within.size());
  for (std::size_t c = 0; c < result.within.size(); ++c) {
    task.advance();
    ClosedClass& summary = solution.classes.emplace_back(summary_of(chain, result, c));
    if (result.classes.transient.empty()) {
      summary.starts = summary.states;
      continue;
    }
    const std::vector<bool> leads_here = reachable(backwards, {result.classes.closed[c].front()});
    for (StateId seed = 0; seed < chain.seeds && summary.starts.size() < most_labels; ++seed) {
      if (leads_here[seed]) {
        summary.starts.push_back(chain.label(seed));
      }
    }
  }
  std::ranges::copy_if(result.within.front().metrics, std::back_inserter(solution.metrics),
                       [&](const Value& metric) { return is_shared(result, metric); });
}

template <class Scalar>
Solution solution_after(const Chain<Scalar>& chain, std::uint64_t steps, double tolerance) {
  const auto metrics_under = [&](const Distribution<Scalar>& now) {
    std::vector<Quantity> means(chain.rewards.size());
    std::ranges::transform(chain.rewards, means.begin(), [&](const auto& reward) {
      return mean_under(now, reward, chain.moves.rounding);
    });
    return metrics_of(chain.outline, means);
  };
  const Distribution<Scalar> now = distribution_after(chain.moves, chain.start, steps);
  Named<Value> metrics = metrics_under(now);
  if constexpr (!is_exact<Scalar>) {
    const auto is_rough = [&](const Value& metric) {
      return *metric.error > tolerance * std::max(1.0, metric.value);
    };
    // Only a bound that grew step by step is relative.
    if (now.relative && std::ranges::any_of(metrics, is_rough) && can_square(chain.size(), steps)) {
      metrics = metrics_under(distribution_by_squaring(chain.moves, chain.start, steps));
    }
  }
  return {.method = "chain",
          .states = chain.size(),
          .metrics = metrics,
          .after = steps,
          .merged_mirrors = chain.outline.merges_mirrors};
}

template <class Scalar>
Reference solve_built(Chain<Scalar> chain, const SolveOptions& options) {
  if (options.after) {
    return {.solution = solution_after(chain, *options.after, options.tolerance)};
  }
  const LongRun<Scalar> result = long_run(chain, options, false);
  return reference_of(std::move(chain), result, options.all_starts);
}

}  // namespace

template <class Scalar>
Reference reference_of(Chain<Scalar> chain, const LongRun<Scalar>& result, bool all_starts) {
  Reference reference{.solution = {.method = "chain",
                                   .states = chain.size(),
                                   .merged_mirrors = chain.outline.merges_mirrors}};
  Solution& solution = reference.solution;
  if (!std::ranges::all_of(result.within.front().metrics,
                           [&](const Value& metric) { return is_shared(result, metric); })) {
    reference.on_start = OnStart::dependent;
  }
  if (all_starts) {
    list_all_classes(chain, result, solution);
    return reference;
  }
  solution.metrics = result.metrics_from_start();
  const auto is_reached = [](const Quantity& chance) {
    return chance.value != 0 || chance.error != 0;
  };
  if (std::ranges::count_if(result.absorption, is_reached) == 1 ||
      reference.on_start != OnStart::dependent) {
    return reference;
  }
  std::vector<Fate> fates(result.within.size(), {.kind = Fate::Kind::impossible});
  for (std::size_t c = 0; c < fates.size(); ++c) {
    if (is_reached(result.absorption[c])) {
      fates[c] = {.metrics = result.within[c].metrics, .closed_class = solution.classes.size()};
      solution.classes.push_back(summary_of(chain, result, c));
      solution.classes.back().probability = result.absorption[c].named("probability");
    }
  }
  reference.fate_of = [states = std::make_shared<StateTable>(std::move(chain.states)),
                       state_of = chain.outline.state_of, class_of = result.classes.class_of,
                       fates](const Snapshot& snapshot) {
    const std::optional<State> state = state_of(snapshot);
    const std::optional<StateId> id = state ? states->find(*state) : std::nullopt;
    if (!id) {
      return Fate{.kind = Fate::Kind::impossible};
    }
    return class_of[*id] == Classes::none ? Fate{.kind = Fate::Kind::transient}
                                          : fates[class_of[*id]];
  };
  return reference;
}

template Reference reference_of(Chain<double>, const LongRun<double>&, bool);

Reference solve_model(const ModelPair& models, const SolveOptions& options) {
  if (options.fractions) {
    return solve_built(build_chain(models.exact(), options, options.after), options);
  }
  Chain<double> chain = build_chain(models.real(), options, options.after);
  if (chain.size() <= most_states_for_free_fractions && options.after.value_or(0) <= 20) {
    try {
      return solve_built(build_chain(models.exact(), options, options.after), options);
    } catch (const Refused&) {
      // The input is irrational, so the chain is solved in doubles.
    }
  }
  return solve_built(std::move(chain), options);
}

}  // namespace cachechain
