#include <fmt/format.h>

#include "base/task.hpp"
#include "formats/output/json.hpp"
#include "formats/output/result_views.hpp"
#include "formats/output/wording.hpp"
#include "montecarlo/runner.hpp"
#include "montecarlo/simulator_name.hpp"
#include "src/plots/result_plots.hpp"
#include "src/search/question.hpp"
#include "src/systems/trace_option.hpp"
#include "src/verbs/comparison.hpp"
#include "study/options/common_options.hpp"

namespace cachechain {
namespace {

// Alternatives see the same requests only if they run equally long, so all get the largest effort.
std::vector<Estimate> simulate_alike(const std::vector<Alternative>& alternatives, Front& front) {
  std::vector<Experiment> experiments;
  std::vector<SimulationOptions> options;
  Effort most;
  for (const Alternative& alternative : alternatives) {
    options.push_back(simulation_options(alternative.settings));
    const Effort& usual =
        experiments.emplace_back(alternative.study->experiment(options.back().engine)).usual;
    most = {std::max(most.warmup, usual.warmup), std::max(most.requests, usual.requests),
            std::max(most.replications, usual.replications)};
  }
  std::vector<Estimate> estimates;
  Task task(counted(alternatives.size(), "alternative"), alternatives.size(), true);
  for (std::size_t i = 0; i < alternatives.size(); ++i) {
    experiments[i].usual =
        experiments[i].fixed_length.empty() ? most : Effort{.replications = most.replications};
    Estimate& estimate = estimates.emplace_back(run_experiment(experiments[i], options[i]));
    alternatives[i].study->complete(estimate);
    front.note(estimate.messages);
    task.advance();
  }
  return estimates;
}

/// Each metric less the first alternative's, replication by replication. A run with nothing random
/// in it is made once, and stands for every replication.
Named<Interval> paired_differences(const Estimate& estimate, const Estimate& first) {
  Named<Interval> differences;
  for (const Interval& metric : estimate.metrics) {
    const Interval* base = first.metrics.find(metric.name);
    if (base == nullptr) {
      continue;
    }
    const auto runs = [](const Interval& interval) {
      return interval.samples.size() == 1 && interval.standard_error == 0 ? SIZE_MAX
                                                                          : interval.samples.size();
    };
    const std::size_t pairs = std::min(runs(metric), runs(*base));
    std::vector<double> gaps(pairs == SIZE_MAX ? 2 : pairs);
    for (std::size_t r = 0; r < gaps.size(); ++r) {
      gaps[r] = metric.samples[r % metric.samples.size()] - base->samples[r % base->samples.size()];
    }
    differences.push_back(interval_of(metric.name, std::move(gaps), estimate.confidence));
  }
  return differences;
}

/// Whether the other estimate has this metric, with the very same value in every run.
bool is_same_in(const Estimate& other, const Interval& metric) {
  const Interval* own = other.metrics.find(metric.name);
  return own != nullptr && own->samples == metric.samples;
}

bool any_is_fitted(const std::vector<Estimate>& estimates) {
  return std::ranges::any_of(estimates,
                             [](const Estimate& one) { return one.trace_gap.has_value(); });
}

Table comparison_table(const std::vector<Alternative>& alternatives,
                       const std::vector<Estimate>& estimates) {
  Table all;
  for (std::size_t i = 0; i < estimates.size(); ++i) {
    Table table{.columns = {"alternative", "metric", "value", "standard_error", "low", "high",
                            "difference", "difference_low", "difference_high"}};
    const Named<Interval> differences = paired_differences(estimates[i], estimates.front());
    for (const Interval& metric : estimates[i].metrics) {
      auto& row = table.rows.emplace_back();
      row = {alternatives[i].label, metric.name, metric.value,
             metric.standard_error, metric.low,  metric.high};
      if (const Interval* gap = differences.find(metric.name); gap != nullptr && i > 0) {
        row.insert(row.end(), {gap->value, gap->low, gap->high});
      }
      row.resize(table.columns.size());
    }
    table = with_addenda(std::move(table), alternatives[i]);
    if (any_is_fitted(estimates)) {
      table = with_trace_gap(std::move(table), estimates[i].trace_gap.value_or(TraceGap()));
      add_cautions_column(table, joined(cautions_of(estimates[i]), "; "));
    }
    all.columns = table.columns;
    all.rows.insert(all.rows.end(), table.rows.begin(), table.rows.end());
  }
  return all;
}

Document::Grid differences_grid(const std::string& name,
                                const std::vector<Alternative>& alternatives,
                                const std::vector<Estimate>& estimates) {
  const std::string range = interval_title(estimates.front().confidence);
  Document::Grid grid{.columns = {"alternative", name, range, "difference", range}};
  for (std::size_t i = 0; i < estimates.size(); ++i) {
    if (const Interval* metric = estimates[i].metrics.find(name)) {
      auto& row = grid.rows.emplace_back(
          std::vector{alternatives[i].label, shown(*metric), shown_range(*metric)});
      const Named<Interval> differences = paired_differences(estimates[i], estimates.front());
      if (const Interval* gap = differences.find(name); gap != nullptr && i > 0) {
        const bool same = is_same_in(estimates.front(), *metric);
        row.insert(row.end(),
                   {same ? "" : shown(*gap), same ? "the same in every run" : shown_range(*gap)});
      }
      row.resize(grid.columns.size());
    }
  }
  return grid;
}

Document comparison_document(const std::vector<Alternative>& alternatives,
                             const std::vector<Estimate>& estimates) {
  Document document;
  document.say("The first of the systems below: " + alternatives.front().study->description());
  document.say(
      fmt::format("Estimated by the {}, from {}. All alternatives use the same random numbers, and "
                  "each is compared with the first, run by run.",
                  simulator_name(estimates.front().engine), effort_text(estimates.front())));
  std::vector<decltype(Addendum::shown)> gaps(alternatives.size());
  for (std::size_t i = 0; i < estimates.size(); ++i) {
    if (const std::optional<TraceGap>& gap = estimates[i].trace_gap) {
      gaps[i] = {{"measured_error", shown_trace_gap(*gap)},
                 {"cautions", joined(cautions_of(estimates[i]), "; ")}};
    }
  }
  if (any_is_fitted(estimates)) {
    document.say(trace_gap_legend);
  }
  if (!alternatives.front().addenda.empty() || any_is_fitted(estimates)) {
    add_alternatives(alternatives, gaps, document);
  }
  std::vector<std::string> names;
  for (const Estimate& estimate : estimates) {
    for (const Interval& metric : estimate.metrics) {
      add_once(names, metric.name);
    }
  }
  Document::Grid shared{
      .columns = {"metric", "estimate", interval_title(estimates.front().confidence)}};
  for (const std::string& name : names) {
    if (const Interval* first = estimates.front().metrics.find(name);
        first != nullptr && std::ranges::all_of(estimates, [&](const Estimate& other) {
          return is_same_in(other, *first);
        })) {
      shared.rows.push_back({name, shown(*first), shown_range(*first)});
    } else {
      document.add(differences_grid(name, alternatives, estimates));
    }
  }
  if (!shared.rows.empty()) {
    document.say("These metrics were the same for all alternatives, in every run:");
    document.add(shared);
  }
  std::vector<std::string> biased;
  for (std::size_t i = 0; i < estimates.size(); ++i) {
    if (estimates[i].may_be_biased) {
      biased.push_back(alternatives[i].label);
    }
  }
  if (!biased.empty()) {
    document.say("The warm-up may be too short, and the estimates biased, for: " +
                 joined(biased, "; ") + ".");
  }
  document.add(legend_of(names));
  return document;
}

Plot plot_of_estimate(const Study& study, const Estimate& estimate, const Settings& settings) {
  if (const Table* series = estimate.tables.find("series");
      series != nullptr && !settings.has("metric")) {
    Plot plot = plot_of_columns(*series, {{"delivered", "hit"}, {"requests", "fetches", "denied"}},
                                {"share of requests", "blocks per round"});
    plot.subtitle = "Round by round, as the mean of " + counted(estimate.replications, "run");
    return plot;
  }
  std::optional<Solution> exact;
  try {
    exact = study.solve({.tolerance = 1e-7, .max_states = 300'000, .max_work = 1e10});
  } catch (const Refused&) {
    // The exact value is drawn only where it is cheap.
  }
  if (exact && !exact->exact) {
    exact.reset();
  }
  return convergence_plot({estimate}, exact, settings);
}

Status run_simulate(const Invocation& invocation, Front& front) {
  const Destination destination(invocation.settings, front);
  std::vector<Alternative>& alternatives = alternatives_of(invocation, true, front);
  const std::vector<Estimate>& estimates = front.keep(simulate_alike(alternatives, front));
  std::vector<Views> each;
  for (std::size_t i = 0; i < estimates.size(); ++i) {
    record(estimates[i], alternatives[i].options);
    alternatives[i].row = row_of(estimates[i]);
    each.push_back({.document = [&estimates, i] { return document_of(estimates[i]); },
                    .json =
                        [&estimates, i] {
                          Json json = json_of(estimates[i]);
                          for (const Interval& gap :
                               i > 0 ? paired_differences(estimates[i], estimates.front())
                                     : Named<Interval>()) {
                            json["difference_from_first"][gap.name] = json_of(gap);
                          }
                          return json;
                        },
                    .table = [&estimates, i] { return table_of(estimates[i]); },
                    .plot =
                        [&alternatives, &estimates, i](const Settings& settings) {
                          return plot_of_estimate(*alternatives[i].study, estimates[i], settings);
                        }});
  }
  Views views = joined_views(invocation, alternatives, each);
  if (estimates.size() > 1 && !has_detail(estimates.front().tables)) {
    views.document = [&alternatives, &estimates] {
      return comparison_document(alternatives, estimates);
    };
    views.table = [&alternatives, &estimates] { return comparison_table(alternatives, estimates); };
  }
  const auto are_tied = [&](std::size_t i, std::size_t j) {
    return !estimates[i].metrics.empty() && is_same_in(estimates[j], estimates[i].metrics[0]);
  };
  return show_alternatives(invocation, alternatives, std::move(views), are_tied, destination,
                           front);
}

}  // namespace

Verb simulate_verb() {
  return {"simulate",
          by::simulate,
          "Estimate hit and miss probabilities, with confidence intervals",
          "cachechain simulate --contents 100 --capacity 10 --popularity zipf:0.8 --vary "
          "policy=lru,fifo",
          {simulated_trace_options(), simulating_options(), searching_options(), varying_options(),
           plot_options(), general_options()},
          run_simulate};
}

}  // namespace cachechain
