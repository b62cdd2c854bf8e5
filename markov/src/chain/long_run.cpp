#include "markov/chain/long_run.hpp"

#include <algorithm>
#include <map>

#include "base/text.hpp"
#include "src/chain/either_method.hpp"

namespace cachechain {
namespace {

template <class Scalar>
std::vector<std::vector<Scalar>> rewards_on(const Chain<Scalar>& chain,
                                            const std::vector<StateId>& states) {
  std::vector<std::vector<Scalar>> rewards(chain.rewards.size());
  for (std::size_t r = 0; r < rewards.size(); ++r) {
    for (const StateId state : states) {
      rewards[r].push_back(chain.rewards[r][state]);
    }
  }
  return rewards;
}

// Poisson's equation bounds a mean more tightly than the whole distribution does.
std::optional<Named<Value>> metrics_by_iteration(const Rows<double>& rows,
                                                 const std::vector<std::vector<double>>& rewards,
                                                 const ModelOutline& outline,
                                                 const SolveOptions& options) {
  const StoredIteration iteration(rows);
  std::vector<std::optional<Quantity>> known(rewards.size());
  const auto mean_of = [&](std::size_t r, double target) {
    const std::size_t same = std::ranges::find(rewards, rewards[r]) - rewards.begin();
    if (!known[same] || known[same]->error > target) {
      const auto [least, most] = std::ranges::minmax(rewards[r]);
      const Bounded mean = least == most ? Bounded{least, 0} : iteration.mean(rewards[r], target);
      known[same] = Quantity(std::clamp(mean.value, least, most),
                             mean.error + rows.rounding * std::abs(mean.value));
    }
    return *known[same];
  };
  std::vector<Quantity> means(rewards.size());
  Task task(counted(outline.metrics.size(), "metric"), outline.metrics.size());
  for (const MetricRule& rule : outline.metrics) {
    double target = options.tolerance / 4;
    if (rule.per) {
      // A ratio needs both means to a share of the one below, however small that is.
      Quantity& below = means[*rule.per] = mean_of(*rule.per, target / 3);
      if (below.value > 0 && below.error > target * below.value) {
        below = mean_of(*rule.per, target * below.value / 2);
      }
      target *= below.value;
    }
    means[rule.reward] = mean_of(rule.reward, target);
    task.advance();
  }
  Named<Value> metrics = metrics_of(outline, means);
  const bool good = std::ranges::all_of(metrics, [&](const Value& metric) {
    return *metric.error <= 0.6 * options.tolerance * std::max(1.0, metric.value);
  });
  return good ? std::optional(std::move(metrics)) : std::nullopt;
}

template <class Scalar>
typename LongRun<Scalar>::InClass solve_class(const Chain<Scalar>& chain, const Classes& classes,
                                              std::size_t index, const SolveOptions& options,
                                              bool with_distribution) {
  const std::vector<StateId>& states = classes.closed[index];
  const Rows<Scalar> rows = restricted(chain.moves, states, classes.place);
  const auto rewards = rewards_on(chain, states);
  if constexpr (!is_exact<Scalar>) {
    if (!with_distribution && states.size() > most_states_to_eliminate) {
      if (auto metrics = metrics_by_iteration(rows, rewards, chain.outline, options)) {
        return {.metrics = std::move(*metrics)};
      }
    }
  }

  const double floor = least_provable_error(rows);
  auto stationary = by_either_method(
      rows, std::max(options.tolerance, floor), [&] { return eliminate(rows); },
      [&](const auto& iteration) { return iteration.stationary(options.tolerance / 16); });
  std::vector<Quantity> means(rewards.size());
  std::ranges::transform(rewards, means.begin(), [&](const auto& reward) {
    return mean_under(stationary, reward, rows.rounding);
  });
  return {.stationary = std::move(stationary), .metrics = metrics_of(chain.outline, means)};
}

/// The transient states that the start reaches, with the classes that it reaches as exits.
template <class Scalar>
struct Passage {
  Rows<Scalar> rows;
  /// Over the transient states, then the exits.
  std::vector<Scalar> start;
  std::vector<std::size_t> exits;
};

template <class Scalar>
Passage<Scalar> passage_of(const Chain<Scalar>& chain, const Classes& classes) {
  std::vector<StateId> starts;
  for (StateId state = 0; state < chain.seeds; ++state) {
    if (chain.start[state] != 0) {
      starts.push_back(state);
    }
  }
  const std::vector<bool> reached = reachable(chain.moves, starts);
  std::vector<StateId> transient;
  std::ranges::copy_if(classes.transient, std::back_inserter(transient),
                       [&](StateId state) { return reached[state]; });
  std::vector<StateId> place(chain.size());
  for (StateId at = 0; at < transient.size(); ++at) {
    place[transient[at]] = at;
  }
  Passage<Scalar> passage;
  for (std::size_t c = 0; c < classes.closed.size(); ++c) {
    if (reached[classes.closed[c].front()]) {
      for (const StateId state : classes.closed[c]) {
        place[state] = transient.size() + passage.exits.size();
      }
      passage.exits.push_back(c);
    }
  }
  passage.rows.rounding = is_exact<Scalar> ? 0 : chain.moves.rounding + Sum<>::roundings * roundoff;
  std::vector<Sum<Scalar>> start(transient.size() + passage.exits.size());
  for (const StateId state : starts) {
    start[place[state]] += chain.start[state];
  }
  std::ranges::transform(start, std::back_inserter(passage.start), &Sum<Scalar>::value);
  Task task("tracing the start", transient.size());
  for (const StateId state : transient) {
    std::map<StateId, Sum<Scalar>> row;
    for (const std::size_t e : chain.moves.entries(state)) {
      if (chain.moves.targets[e] != state) {
        row[place[chain.moves.targets[e]]] += chain.moves.weights[e];
      }
    }
    for (const auto& [target, weight] : row) {
      passage.rows.add(target, weight.value());
    }
    passage.rows.end_row();
    task.advance();
  }
  return passage;
}

template <class Scalar>
void find_absorption(const Chain<Scalar>& chain, const SolveOptions& options,
                     LongRun<Scalar>& result) {
  const Classes& classes = result.classes;
  std::vector<Quantity>& absorption = result.absorption;
  absorption.resize(classes.closed.size());
  if (absorption.size() == 1) {
    absorption.front() = Quantity(1);
    return;
  }
  const Passage<Scalar> passage = passage_of(chain, classes);
  const std::size_t exits = passage.exits.size();
  if (exits == 1) {
    absorption[passage.exits.front()] = Quantity(1);
    return;
  }
  // Iteration bounds the sum of the errors. It aims lower, since each class is shown with all of
  // it.
  const double target = options.tolerance / 4;
  const auto ends = by_either_method(
      passage.rows, target, [&] { return eliminate_transient(passage.rows, passage.start, exits); },
      [&](const auto& iteration) { return iteration.exits(passage.start, exits, target / exits); });
  for (std::size_t exit = 0; exit < exits; ++exit) {
    const Scalar& probability = ends.probabilities[exit];
    absorption[passage.exits[exit]] = as_probability(
        Quantity(probability, ends.error * (ends.relative ? to_double(probability) : 1)));
  }
  result.absorption_error = ends.error + roundoff;
}

}  // namespace

template <class Scalar>
Quantity mean_under(const Distribution<Scalar>& distribution, const std::vector<Scalar>& values,
                    double rounding) {
  Sum<Scalar> sum;
  Pace pace(0);
  for (std::size_t i = 0; i < values.size(); ++i) {
    sum += distribution.probabilities[i] * values[i];
    pace.step();
  }
  if constexpr (is_exact<Scalar>) {
    return Quantity(sum.value());
  } else {
    const double mean = sum.value();
    const auto [least, most] = std::ranges::minmax(values);
    // Errors that sum to 0 move the mean by half the range at most. The rest is in the total.
    const double from_distribution =
        distribution.relative
            ? distribution.error * mean
            : distribution.error * (most - least) / 2 +
                  (std::abs(sum_of(distribution.probabilities) - 1) + 2 * roundoff) * most;
    return {std::clamp(mean, least, most),
            from_distribution + (2 * rounding + (1 + Sum<>::roundings) * roundoff) * mean};
  }
}

Named<Value> metrics_of(const ModelOutline& outline, const std::vector<Quantity>& means) {
  Named<Value> metrics;
  for (const MetricRule& rule : outline.metrics) {
    if (!rule.per) {
      metrics.push_back(means[rule.reward].named(rule.name));
    } else if (means[*rule.per].value != 0 || means[*rule.per].error > 1e-300) {
      metrics.push_back((means[rule.reward] / means[*rule.per]).named(rule.name));
    }
  }
  return metrics;
}

template <class Scalar>
Named<Value> LongRun<Scalar>::metrics_from_start() const {
  Named<Value> metrics;
  for (const Value& first : within.front().metrics) {
    std::optional<Quantity> sum = Quantity();
    double largest = 0;
    for (std::size_t c = 0; c < within.size() && sum; ++c) {
      const Value* metric = within[c].metrics.find(first.name);
      if (absorption[c].value != 0 || absorption[c].error != 0) {
        const Quantity weight = is_exact<Scalar> || within.size() == 1
                                    ? absorption[c]
                                    : Quantity(absorption[c].value, 0);
        sum = metric ? std::optional(*sum + weight * quantity_of(*metric)) : std::nullopt;
        largest =
            metric ? std::max(largest, std::abs(metric->value) + metric->error.value_or(0)) : 0;
      }
    }
    if (sum) {
      sum->error += is_exact<Scalar> ? 0 : absorption_error * largest;
      metrics.push_back(sum->named(first.name));
    }
  }
  return metrics;
}

template <class Scalar>
Distribution<Scalar> LongRun<Scalar>::limit() const {
  Distribution<Scalar> limit{.probabilities = std::vector(classes.class_of.size(), Scalar(0)),
                             .error = absorption_error};
  for (std::size_t c = 0; c < within.size(); ++c) {
    const Distribution<Scalar>& stationary = within[c].stationary;
    Scalar weight = absorption[c].value;
    if constexpr (is_exact<Scalar>) {
      weight = *absorption[c].fraction;
    }
    for (std::size_t i = 0; i < classes.closed[c].size(); ++i) {
      limit.probabilities[classes.closed[c][i]] = weight * stationary.probabilities[i];
    }
    limit.error += absorption[c].value * (stationary.error + roundoff);
  }
  return limit;
}

template <class Scalar>
LongRun<Scalar> long_run(const Chain<Scalar>& chain, const SolveOptions& options,
                         bool with_distributions) {
  LongRun<Scalar> result{.classes = find_classes(chain.moves)};
  if (chain.outline.continuous) {
    std::ranges::fill(result.classes.periods, 1);
  }
  {
    const std::size_t count = result.classes.closed.size();
    Task task(counted(count, "closed class"), count);
    for (std::size_t c = 0; c < count; ++c) {
      result.within.push_back(solve_class(chain, result.classes, c, options, with_distributions));
      task.advance();
    }
  }
  if (!chain.start.empty()) {
    find_absorption(chain, options, result);
  }
  return result;
}

template struct LongRun<double>;
template struct LongRun<Rational>;
template LongRun<double> long_run(const Chain<double>&, const SolveOptions&, bool);
template LongRun<Rational> long_run(const Chain<Rational>&, const SolveOptions&, bool);
template Quantity mean_under(const Distribution<double>&, const std::vector<double>&, double);
template Quantity mean_under(const Distribution<Rational>&, const std::vector<Rational>&, double);

}  // namespace cachechain
