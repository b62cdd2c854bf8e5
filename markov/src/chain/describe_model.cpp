#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "base/memory_limit.hpp"
#include "base/messages.hpp"
#include "base/text.hpp"
#include "markov/chain/solve_model.hpp"
#include "src/chain/report_parts.hpp"
#include "src/chain/steps.hpp"

namespace cachechain {
namespace {

constexpr std::size_t most_states_with_causes = 200;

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

// Solving does not need the causes, so the builder keeps none and each state is expanded again.
template <class Scalar>
std::vector<std::string> causes_of(const Model<Scalar>& model, const Chain<Scalar>& chain,
                                   const std::vector<ChainReport::Transition>& transitions) {
  constexpr std::size_t most_named = 4;
  std::map<std::pair<std::size_t, std::size_t>, std::vector<std::string>> named;
  StateId from = 0;
  Expansion<Scalar> out{.cause = ""};
  out.move = [&](const State& next, const Scalar& weight) {
    const std::optional<StateId> to = chain.states.find(next);
    if (to && weight != 0 && !out.cause->empty()) {
      std::vector<std::string>& names = named[{from, *to}];
      if (names.size() <= most_named && std::ranges::count(names, *out.cause) == 0) {
        names.push_back(names.size() < most_named ? *out.cause : "...");
      }
    }
    return to;
  };
  for (; from < chain.size(); ++from) {
    out.rewards.assign(model.rewards.size(), {});
    model.expand(chain.states[from], out);
  }
  std::vector<std::string> causes(named.empty() ? 0 : transitions.size());
  for (std::size_t t = 0; t < causes.size(); ++t) {
    causes[t] = joined(named[{transitions[t].from, transitions[t].to}], ", ");
  }
  return causes;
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
  for (std::size_t c = 0; c < result.within.size(); ++c) {
    const Quantity& weight = result.absorption[c];
    require_tolerance(Named<Value>{weight.named("an absorption probability")}, tolerance);
    report.limit_error =
        std::max(report.limit_error, weight.error + report.classes[c].stationary_error + roundoff);
  }
  report.limit = entries_of(result.limit().probabilities);
}

template <class Scalar>
void add_after(const Distribution<Scalar>& distribution, ChainReport& report) {
  report.after = entries_of(distribution.probabilities);
  report.after_error = is_exact<Scalar> ? roundoff : distribution.error;
}

void check_time(const ModelOutline& model, const ChainOptions& options) {
  if (model.continuous) {
    require_no_steps(options);
  } else if (options.at) {
    throw Refused(format_message("this chain moves in steps, and {} is for a generator; use {}",
                                 Remedy{"at"}, Remedy{"after"}));
  }
  if (options.at && options.at->value() < 0) {
    throw BadInput(fmt::format("the time {} is negative; give 0 or more", options.at->text()));
  }
}

template <class Scalar>
ChainReport report_on(const Model<Scalar>& model, const ModelPair& models,
                      const ChainOptions& options) {
  check_time(model, options);
  const Chain<Scalar> chain = build_chain(model, options.solve);
  require_memory(300.0 * chain.moves.targets.size(),
                 fmt::format("listing {} transitions", grouped(chain.moves.targets.size())),
                 model.remedy);
  ChainReport report{.continuous = model.continuous,
                     .transitions = transitions_of(chain.moves, model.continuous),
                     .start = entries_of(chain.start),
                     .merged_mirrors = model.merges_mirrors};
  if (chain.size() <= most_states_with_causes) {
    report.causes = causes_of(model, chain, report.transitions);
  }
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
  if ((options.after || options.at) && chain.start.empty()) {
    throw BadInput(format_message("the distribution {} needs a start; add {}",
                                  options.at ? "at some time" : "after some steps",
                                  Remedy{"start"}));
  }
  if (options.after) {
    add_after(distribution_after(chain.moves, chain.start, *options.after), report);
  }
  const double tolerance = std::max(options.solve.tolerance, 3 * least_provable_error(chain.moves));
  if (options.hitting) {
    report.hitting = hitting_of(chain.moves, options.hitting(report.labels), tolerance);
  }
  const LongRun<Scalar> result = long_run(chain, options.solve, true);
  add_classes(result, tolerance, report);
  if (!chain.start.empty()) {
    add_limit(result, tolerance, report);
  }
  if (options.at) {
    add_after(distribution_at(models, options, report.limit, result.limit().error), report);
  }
  return report;
}

}  // namespace

void require_no_steps(const ChainOptions& options) {
  if (options.power || options.after) {
    throw Refused(
        format_message("a continuous-time chain has no steps; leave out {} and {}, or use {}",
                       Remedy{"power"}, Remedy{"after"}, Remedy{"at"}));
  }
}

ChainReport describe_model(const ModelPair& models, const ChainOptions& options) {
  const Watch watch = Watch::of(options.solve);
  return options.solve.fractions ? report_on(models.exact(), models, options)
                                 : report_on(models.real(), models, options);
}

}  // namespace cachechain
