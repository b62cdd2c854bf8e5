#include <fmt/format.h>

#include <algorithm>

#include "base/memory_limit.hpp"
#include "base/text.hpp"
#include "markov/chain/solve_model.hpp"
#include "src/chain/steps.hpp"

namespace cachechain {
namespace {

ChainReport::Entry entry_of(double value) { return {.value = value}; }
ChainReport::Entry entry_of(const Rational& value) { return {to_double(value), value.str()}; }

template <class Scalar>
std::vector<ChainReport::Entry> entries_of(const std::vector<Scalar>& values) {
  std::vector<ChainReport::Entry> entries(values.size());
  std::ranges::transform(values, entries.begin(), [](const Scalar& x) { return entry_of(x); });
  return entries;
}

template <class Scalar>
std::vector<ChainReport::Transition> transitions_of(const Rows<Scalar>& rows, bool generator) {
  std::vector<ChainReport::Transition> transitions;
  Task task("listing transitions", rows.size());
  for (StateId from = 0; from < rows.size(); ++from) {
    task.advance();
    const auto first = std::ssize(transitions);
    Scalar outflow = 0;
    for (const std::size_t e : rows.entries(from)) {
      transitions.push_back({from, rows.targets[e], entry_of(rows.weights[e])});
      outflow += rows.weights[e];
    }
    if (generator && outflow != 0) {
      transitions.push_back({from, from, entry_of(Scalar(-outflow))});
      std::ranges::sort(transitions.begin() + first, transitions.end(), {},
                        &ChainReport::Transition::to);
    }
  }
  return transitions;
}

template <class Scalar>
void add_classes(const LongRun<Scalar>& result, double tolerance, ChainReport& report) {
  report.transient.assign(result.classes.transient.begin(), result.classes.transient.end());
  for (std::size_t c = 0; c < result.within.size(); ++c) {
    const std::vector<StateId>& states = result.classes.closed[c];
    const Distribution<Scalar>& stationary = result.within[c].stationary;
    const double largest = to_double(std::ranges::max(stationary.probabilities));
    const double error =
        stationary.error * (stationary.relative ? largest : 0.5) + roundoff * largest;
    require_tolerance(Named<Value>{Quantity(largest, error).named("a stationary probability")},
                      tolerance);
    report.classes.push_back({.states = {states.begin(), states.end()},
                              .period = result.classes.periods[c],
                              .stationary = entries_of(stationary.probabilities),
                              .stationary_error = error,
                              .metrics = result.within[c].metrics});
  }
}

template <class Scalar>
void add_limit(const LongRun<Scalar>& result, double tolerance, ChainReport& report) {
  std::vector<Scalar> limit(report.labels.size(), Scalar(0));
  for (std::size_t c = 0; c < result.within.size(); ++c) {
    const Quantity& weight = result.absorption[c];
    require_tolerance(Named<Value>{weight.named("an absorption probability")}, tolerance);
    for (std::size_t i = 0; i < result.classes.closed[c].size(); ++i) {
      Scalar& entry = limit[result.classes.closed[c][i]] =
          result.within[c].stationary.probabilities[i];
      if constexpr (is_exact<Scalar>) {
        entry *= *weight.fraction;
      } else {
        entry *= weight.value;
      }
    }
    report.limit_error =
        std::max(report.limit_error, weight.error + report.classes[c].stationary_error + roundoff);
  }
  report.limit = entries_of(limit);
}

template <class Scalar>
ChainReport report_on(const Model<Scalar>& model, const ChainOptions& options) {
  if (model.continuous) {
    require_no_steps(options);
  }
  const Chain<Scalar> chain = build_chain(model, options.solve);
  require_memory(300.0 * chain.moves.targets.size(),
                 fmt::format("listing {} transitions", grouped(chain.moves.targets.size())),
                 model.remedy);
  ChainReport report{.continuous = model.continuous,
                     .transitions = transitions_of(chain.moves, model.continuous),
                     .start = entries_of(chain.start)};
  for (StateId state = 0; state < chain.size(); ++state) {
    report.labels.push_back(chain.label(state));
  }
  for (std::size_t r = 0; r < chain.rewards.size(); ++r) {
    auto& reward = report.rewards.emplace_back(ChainReport::Reward{.name = model.rewards[r]});
    for (const Scalar& value : chain.rewards[r]) {
      reward.values.push_back(to_double(value));
    }
  }
  for (const MetricRule& rule : model.metrics) {
    report.metric_rules.push_back(
        {rule.name, model.rewards[rule.reward], rule.per ? model.rewards[*rule.per] : ""});
  }
  if (options.power) {
    report.power = transitions_of(matrix_power(chain.moves, *options.power), false);
  }
  if (options.after) {
    if (chain.start.empty()) {
      throw BadInput("the distribution after some steps needs a start; add --start");
    }
    report.after =
        entries_of(distribution_after(chain.moves, chain.start, *options.after).probabilities);
  }
  const LongRun<Scalar> result = long_run(chain, options.solve, true);
  const double tolerance = std::max(options.solve.tolerance, 3 * least_provable_error(chain.moves));
  add_classes(result, tolerance, report);
  if (!chain.start.empty()) {
    add_limit(result, tolerance, report);
  }
  return report;
}

}  // namespace

void require_no_steps(const ChainOptions& options) {
  if (options.power || options.after) {
    throw Refused("a continuous-time chain has no steps; leave out --power and --after");
  }
}

ChainReport describe_model(const ModelPair& models, const ChainOptions& options) {
  const Watch watch = Watch::of(options.solve);
  return options.solve.fractions ? report_on(models.exact(), options)
                                 : report_on(models.real(), options);
}

}  // namespace cachechain
