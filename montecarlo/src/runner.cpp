#include "montecarlo/runner.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/memory_limit.hpp"
#include "base/messages.hpp"
#include "base/parallel.hpp"
#include "base/text.hpp"
#include "montecarlo/simulator_name.hpp"

namespace cachechain {
namespace {

constexpr double most_replications = 1e7;

/// Runs that end in different classes are far from normal, and their mean needs this many.
constexpr std::uint64_t replications_across_classes = 256;

/// With fewer runs, the test for drift would miss one of several times the interval's width.
constexpr std::size_t replications_to_see_drift = 8;

void check_size(double replications, double warmup, double requests, const Message& remedy) {
  if (replications > most_replications) {
    throw Refused(format_message("{} replications are over the limit of {}; {}",
                                 grouped(replications), grouped(most_replications), remedy));
  }
  if (replications * (warmup + requests) > most_requests) {
    throw Refused(format_message(
        "{} replications of {} requests are over the limit of {:.0e} requests in all; {}",
        grouped(replications), grouped(warmup + requests), most_requests, remedy));
  }
}

/// Unless the options say otherwise, all that follows the warm-up is measured.
void fit_into_trace(std::uint64_t recorded, const SimulationOptions& options, Effort& effort) {
  effort.warmup = options.warmup.value_or(0);
  const std::uint64_t left = recorded - std::min(effort.warmup, recorded);
  effort.requests = options.requests.value_or(left);
  if (left == 0 || effort.requests > left) {
    throw BadInput(format_message("the trace has only {}; lower {}", counted(recorded, "request"),
                                  Remedy{left == 0 ? "warmup" : "requests"}));
  }
}

/// Up, to two significant digits.
std::uint64_t rounded_up(double count) {
  const double unit = std::pow(10, std::max(std::floor(std::log10(count + 1)) - 1, 0.0));
  return static_cast<std::uint64_t>(std::ceil(count / unit) * unit);
}

double widest_half_width(const Estimate& estimate) {
  double widest = 0;
  for (const Interval& metric : estimate.metrics) {
    widest = std::max({widest, metric.high - metric.value, metric.value - metric.low});
  }
  return widest;
}

/// A mean drift of the runs that chance would give less than once in 1,000.
std::optional<double> clear_drift(const std::vector<Replication>& runs) {
  const std::size_t kinds = runs.empty() ? 0 : runs.front().drifts.size();
  for (std::size_t kind = 0; kind < kinds; ++kind) {
    std::vector<double> drifts(runs.size());
    std::ranges::transform(runs, drifts.begin(), [&](const auto& run) { return run.drifts[kind]; });
    const Interval drift = interval_of("", std::move(drifts), 1 - 0.001 / kinds);
    if (drift.low > 0 || drift.high < 0) {
      return drift.value;
    }
  }
  return std::nullopt;
}

/// Runs request different numbers of bytes, so the mean of their own ratios would be biased,
/// however many there are. This gives each run its share of the ratio R of the totals instead: the
/// values (missed + R (mean requested - requested)) / mean requested have the mean R, and their
/// spread is that of the delta method.
void pool_byte_miss(std::size_t metric, std::vector<Replication>& runs) {
  double requested = 0;
  double missed = 0;
  for (const Replication& run : runs) {
    requested += run.bytes_requested;
    missed += run.bytes_missed;
  }
  const double mean_requested = requested / runs.size();
  for (Replication& run : runs) {
    run.values[metric] = run.bytes_missed / mean_requested +
                         missed / requested * (1 - run.bytes_requested / mean_requested);
  }
}

}  // namespace

Effort usual_effort(double warmup, double requests, double cost, bool may_split_into_classes) {
  const double work = (warmup + requests) * cost;
  if (may_split_into_classes) {
    return {rounded_up(warmup), rounded_up(requests / 2), replications_across_classes};
  }
  const std::uint64_t for_large = work > 5e6 ? 16 : 32;
  return {rounded_up(warmup), rounded_up(requests), work > 6e5 ? for_large : 64};
}

// Plans 8 to 64 runs, fewer for a longer warm-up, or more if runs may end in different classes.
// Together they measure at least 8 million requests.
Effort needed_effort(double warmup, bool may_split_into_classes) {
  constexpr double requests_in_all = 8e6;
  constexpr double most_runs = 64;
  // The measured part must be long enough beside the warm-up for a drift to show.
  constexpr double least_share_of_warmup = 0.125;
  const double runs = may_split_into_classes
                          ? replications_across_classes
                          : std::clamp<double>(std::floor(requests_in_all / warmup),
                                               replications_to_see_drift, most_runs);
  return {rounded_up(warmup),
          rounded_up(std::max(requests_in_all / runs, least_share_of_warmup * warmup)),
          static_cast<std::uint64_t>(runs)};
}

Effort effort_for(const Experiment& experiment, const SimulationOptions& options) {
  if (!(options.confidence > 0 && options.confidence < 1)) {
    throw BadInput(fmt::format("the confidence {} must lie between 0 and 1, as 0.95 or 95% does",
                               options.confidence));
  }
  if (options.precision && !(*options.precision > 0)) {
    throw BadInput(fmt::format("the precision {} must be above 0", *options.precision));
  }
  if (options.requests == 0 || options.replications == 0) {
    throw BadInput(format_message("nothing would be measured; give 1 or more {} and {}",
                                  Remedy{"requests"}, Remedy{"replications"}));
  }
  if (!experiment.fixed_length.empty() && (options.requests || options.warmup)) {
    throw BadInput(experiment.fixed_length +
                   format_message("; leave out {} and {}", Remedy{"requests"}, Remedy{"warmup"}));
  }
  Effort effort{options.warmup.value_or(experiment.usual.warmup),
                options.requests.value_or(experiment.usual.requests),
                options.replications.value_or(experiment.usual.replications)};
  if (!options.warmup && experiment.least_warmup) {
    effort.warmup = std::min(effort.warmup, std::max(*experiment.least_warmup, effort.requests));
  }
  if (experiment.affordable_requests && !options.replications) {
    constexpr double fewest = 16;
    const double runs = *experiment.affordable_requests / (1.0 * effort.warmup + effort.requests);
    effort.replications = std::min<double>(effort.replications, std::max(runs, fewest));
  }
  if (experiment.recorded_requests) {
    fit_into_trace(*experiment.recorded_requests, options, effort);
  }
  if (options.precision) {
    // Stopping on the spread of very few replications would favour those that are close by chance.
    effort.replications = std::max<std::uint64_t>(effort.replications, 16);
  }
  effort.replications = experiment.random ? effort.replications : 1;
  check_size(effort.replications, effort.warmup, effort.requests, "ask for fewer");
  return effort;
}

Runner::Runner(const Experiment& experiment, RunOrder order, const SimulationOptions& options,
               std::uint64_t first)
    : experiment_(experiment), order_(order), options_(options), first_(first) {
  require_memory(experiment.bytes, "one replication", "simulate a smaller system");
  const double room = memory_limit() / std::max(experiment.bytes, 1.0);
  options_.threads = std::min<double>(thread_count(options.threads), room);
}

void Runner::run_until(std::uint64_t replications) {
  require_memory(replications * (200.0 + 32 * experiment_.metrics.size()),
                 fmt::format("keeping {} replications", grouped(replications)),
                 "use fewer and longer runs");
  const std::size_t lanes = experiment_.lanes;
  // A batch's details are all held until it ends.
  const std::size_t batch = (experiment_.bytes > 1e8 ? 1 : 32) * lanes * options_.threads;
  Task task("running the " + simulator_name(experiment_.engine), replications - done_.size());
  const std::size_t done_before = done_.size();
  while (done_.size() < replications) {
    const std::size_t begin = done_.size();
    done_.resize(std::min<std::uint64_t>(replications, begin + batch));
    const std::span fresh = std::span(done_).subspan(begin);
    parallel_for((fresh.size() + lanes - 1) / lanes, options_.threads, [&](std::size_t call) {
      const std::size_t at = call * lanes;
      experiment_.run(order_, first_ + begin + at,
                      fresh.subspan(at, std::min(lanes, fresh.size() - at)));
    });
    for (Replication& replication : fresh) {
      const std::vector<double> details = std::move(replication.details);
      detail_sums_.resize(std::max(detail_sums_.size(), details.size()));
      std::ranges::transform(details, detail_sums_, detail_sums_.begin(), std::plus());
    }
    task.reach(done_.size() - done_before, replications - done_before);
  }
  const std::vector<Measure>& metrics = experiment_.metrics;
  if (const auto bytes = std::ranges::find(metrics, "byte_miss", &Measure::name);
      bytes != metrics.end()) {
    pool_byte_miss(bytes - metrics.begin(), done_);
  }
}

Interval Runner::metric_interval(std::size_t m, Estimate& estimate) const {
  const Measure& measure = experiment_.metrics[m];
  std::vector<double> samples(done_.size());
  std::ranges::transform(done_, samples.begin(), [&](const auto& run) { return run.values[m]; });
  Interval interval = interval_of(measure.name, std::move(samples), options_.confidence);
  const bool is_proportion = measure.kind == Measure::Kind::proportion;
  const bool unseen = interval.value == 0 || (is_proportion && interval.value == 1);
  if (!experiment_.random) {
    interval.standard_error = 0;
    interval.low = interval.high = interval.value;
  } else if (interval.standard_error == 0 && unseen && measure.kind != Measure::Kind::amount) {
    // Seeing no event does not prove that there are none. The interval reaches the highest rate at
    // which all the runs could plausibly have seen none.
    const double reach = -std::log((1 - options_.confidence) / 2) *
                         measure.clump.value_or(experiment_.clump) /
                         estimate.counts[measure.trials].value;
    interval.low -= reach;
    interval.high += reach;
  } else if (interval.standard_error == 0 && unseen) {
    estimate.add_note(measure.name +
                      " was 0 in every run. Events too rare to be seen may make it larger, "
                      "and its interval cannot show that.");
  }
  interval.low = std::max(interval.low, 0.0);
  interval.high = std::min(interval.high, is_proportion ? 1 : HUGE_VAL);
  return interval;
}

std::optional<double> Runner::drift() const {
  return experiment_.warmup_is_guess ? clear_drift(done_) : std::nullopt;
}

void Runner::add_cautions(Estimate& estimate) const {
  const auto cold = std::ranges::count(done_, true, &Replication::cold);
  const std::optional<double> drift = this->drift();
  const bool is_short = order_.warmup < experiment_.needed_warmup;
  const bool lacks_evidence =
      experiment_.warmup_is_guess && done_.size() < replications_to_see_drift;
  estimate.may_be_biased = cold > 0 || drift || is_short || lacks_evidence;
  if (cold > 0) {
    estimate.add_note(
        format_message("In {} of {} replications a cache was not yet full when measuring began, so "
                       "the estimate is biased by the start. Raise {}.",
                       cold, done_.size(), Remedy{"warmup"}));
  } else if (drift) {
    estimate.add_note(format_message(
        "The caches had not settled: their miss ratio {} by {:.2g} since halfway through the "
        "warm-up, so the estimate may be biased by the start, perhaps by more. Raise {}{}.",
        *drift < 0 ? "fell" : "rose", std::abs(*drift), Remedy{"warmup"},
        is_short && !experiment_.never_settles() ? " to about " + grouped(experiment_.needed_warmup)
                                                 : ""));
  } else if (experiment_.never_settles()) {
    estimate.add_note(
        "This policy may keep what it stored early for longer than any run lasts. The estimate is "
        "the mean over runs from this start, and may not be the long run.");
  } else if (is_short) {
    estimate.add_note(format_message(
        "This system may take about {} requests to settle, and the warm-up is {}. The estimate may "
        "be biased by the start. Raise {}.",
        grouped(experiment_.needed_warmup), grouped(order_.warmup), Remedy{"warmup"}));
  } else if (lacks_evidence) {
    estimate.add_note(
        format_message("No bound is known on how slowly this policy settles, and so few runs "
                       "cannot show that it has. Raise {} to {} or more.",
                       Remedy{"replications"}, replications_to_see_drift));
  }
  if (experiment_.random && done_.size() == 1) {
    estimate.add_note("A single run gives no confidence interval. Raise " + Remedy{"replications"} +
                      ".");
  } else if (experiment_.may_split_into_classes && done_.size() < replications_across_classes) {
    estimate.add_note(fmt::format(
        "Runs may end in different closed classes (sets of states that the system never leaves), "
        "and the interval then needs at least {} replications to be trusted.",
        replications_across_classes));
  }
}

Estimate Runner::estimate() const {
  Estimate estimate{.engine = experiment_.engine,
                    .seed = order_.seed,
                    .requests = order_.requests,
                    .warmup = order_.warmup,
                    .replications = done_.size(),
                    .confidence = options_.confidence};
  estimate.trace_gap = experiment_.trace_gap;
  estimate.is_of_trace = experiment_.recorded_requests.has_value();
  for (const Message& note : experiment_.notes) {
    estimate.add_note(note);
  }
  for (std::size_t c = 0; c < experiment_.counts.size(); ++c) {
    Count& count = estimate.counts.emplace_back(Count{.name = experiment_.counts[c]});
    std::ranges::for_each(done_, [&](const auto& run) { count.value += run.counts[c]; });
  }
  std::vector<std::string> unmeasured;
  for (std::size_t m = 0; m < experiment_.metrics.size(); ++m) {
    if (std::ranges::any_of(done_, [&](const auto& run) { return std::isnan(run.values[m]); })) {
      unmeasured.push_back(experiment_.metrics[m].name);
    } else {
      estimate.metrics.push_back(metric_interval(m, estimate));
    }
  }
  if (!unmeasured.empty()) {
    estimate.add_note(fmt::format(
        "These metrics were left out, because some run had nothing to measure for them: {}.",
        joined(unmeasured, ", ")));
  }
  if (experiment_.tabulate) {
    std::vector<double> means = detail_sums_;
    std::ranges::for_each(means, [&](double& sum) { sum /= done_.size(); });
    estimate.tables = experiment_.tabulate(means);
  }
  add_cautions(estimate);
  return estimate;
}

Estimate run_experiment(const Experiment& experiment, const SimulationOptions& options) {
  const Effort effort = effort_for(experiment, options);
  Runner runner(experiment, {options.seed, effort.warmup, effort.requests}, options);
  runner.run_until(effort.replications);
  Estimate estimate = runner.estimate();
  while (options.precision && widest_half_width(estimate) > *options.precision) {
    const double done = estimate.replications;
    const double needed =
        std::ceil(1.05 * done * std::pow(widest_half_width(estimate) / *options.precision, 2));
    const double next = std::min(needed, 16 * done);
    // The width of an interval around no events falls faster than the square root law expects.
    const bool all_varied = std::ranges::all_of(
        estimate.metrics, [](const Interval& metric) { return metric.standard_error > 0; });
    check_size(all_varied ? needed : next, effort.warmup, effort.requests,
               "ask for a wider " + Remedy{"precision"});
    runner.run_until(static_cast<std::uint64_t>(next));
    estimate = runner.estimate();
  }
  return estimate;
}

}  // namespace cachechain
