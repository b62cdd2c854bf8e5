#include "src/replay/replay_search.hpp"

#include "base/units.hpp"
#include "src/replay/replay_options.hpp"
#include "src/search/finding_report.hpp"

namespace cachechain {
namespace {

class ReplaySearch {
 public:
  ReplaySearch(SearchQuestion question, const ReplayOptions& cache, const Settings& settings,
               TraceInput& trace)
      : question_(std::move(question)),
        cache_(cache),
        settings_(settings),
        trace_(trace),
        survey_(trace.survey(settings)) {}

  ReplayRow run() {
    lay_grid();
    Finding finding = search(plan_to_run(), [&](double value, bool /*aside*/) {
      ReplayOptions options = options_at(value);
      options.independent = false;
      options.window_requests = std::nullopt;
      options.window_time = std::nullopt;
      const double metric = metric_in(result_of(options));
      return TrialValue{metric, metric, metric};
    });
    if (is_budget()) {
      step_back_within_budget(finding);
    }
    const ReplayOptions found = options_at(finding.value);
    ReplayRow row{.result = result_of(found),
                  .expiry = found.expiry,
                  .time_unit = time_unit_of(settings_).value(),
                  .routing = found.routing};
    if (!seeks_capacity()) {
      row.varied = {{question_.option.name, question_.plan.text_of(finding.value)}};
    }
    row.finding = addendum_of(finding, row);
    return row;
  }

 private:
  bool seeks_capacity() const { return question_.option.name == "capacity"; }
  bool counts_bytes() const {
    return seeks_capacity() && survey_.total_size &&
           (!settings_.has("between") || has_byte_unit(settings_.text("between")));
  }

  /// More room or time brings more stale hits, so a target for those asks for the greatest value.
  bool is_budget() const {
    const SearchPlan::Goal goal = question_.plan.goal;
    return question_.metric == "stale_ratio" &&
           (goal == SearchPlan::Goal::reach || goal == SearchPlan::Goal::at_most);
  }

  /// For a budget of stale hits, the search looks for the least value that exceeds the budget.
  SearchPlan plan_to_run() const {
    SearchPlan plan = question_.plan;
    if (is_budget()) {
      plan.goal = SearchPlan::Goal::at_least;
      plan.target = std::nextafter(plan.target, 2);
    }
    return plan;
  }

  static void step_back_within_budget(Finding& finding) {
    const auto beyond = finding.reached ? finding.trials.find(finding.value) : finding.trials.end();
    finding.reached = beyond != finding.trials.begin();
    finding.rising = false;
    finding.value = (finding.reached ? std::prev(beyond) : beyond)->first;
    finding.low = finding.value;
    finding.high = finding.value;
  }

  double end_of_range(const std::string& text) const {
    if (!seeks_capacity()) {
      return duration_of(text, settings_).value();
    }
    if (counts_bytes() && text != "0" && !has_byte_unit(text)) {
      throw BadInput("give both ends a unit, as in 1MB:1GB");
    }
    return whole_bytes(text, 0);
  }

  std::pair<double, double> given_range(const std::string& text) const {
    const std::vector<std::string> parts = split(text, ':');
    if (parts.size() != 2 || end_of_range(parts[0]) >= end_of_range(parts[1]) ||
        end_of_range(parts[1]) > 1e18) {
      throw BadInput(in_quotes(text) +
                     " is not LOW:HIGH, with LOW below HIGH and HIGH at most 1e18");
    }
    return {end_of_range(parts[0]), end_of_range(parts[1])};
  }

  /// Up to where nothing is evicted, or nothing expires.
  double usual_end() const {
    if (!seeks_capacity()) {
      return std::floor(survey_.span.value_or(0)) + 1;
    }
    return std::max<double>(counts_bytes() ? *survey_.total_size : survey_.distinct, 1);
  }

  void lay_grid() {
    // Smaller values are tried only if the target lies below this share of the range.
    constexpr double least_share = 1e-5;
    constexpr int steps = 16;
    SearchPlan& plan = question_.plan;
    question_.spans_all = !settings_.has("between");
    const auto [low, high] = question_.spans_all
                                 ? std::pair(0.0, usual_end())
                                 : settings_.parsed("between", [&](const std::string& text) {
                                     return given_range(text);
                                   });
    // Between two whole times, all timers act alike.
    plan.whole = seeks_capacity() ||
                 (survey_.has_whole_times && low == std::floor(low) && high == std::floor(high));
    plan.digits = std::min(6 + static_cast<int>(std::log10(high / (high - low))), 15);
    plan.unit = counts_bytes() ? "B" : "";
    const double first = std::max({low, high * least_share, plan.whole ? 1.0 : 0.0});
    plan.grid = grid_over(low, first, high, plan, steps);
  }

  ReplayOptions options_at(double value) const {
    ReplayOptions options = cache_;
    if (seeks_capacity()) {
      add_capacity(question_.plan.text_of(value), options);
    } else {
      (question_.option.name == "ttl" ? options.expiry.ttl : options.expiry.idle) = value;
    }
    return options;
  }

  ReplayResult result_of(const ReplayOptions& options) const {
    Replay replay(options);
    trace_.pass(settings_, [&](const RequestBatch& batch) { replay.add_batch(batch); });
    return replay.results().front();
  }

  double metric_in(const ReplayResult& result) const {
    const std::optional<double> metric = metric_of(counts_of(result), question_.metric);
    if (!metric && (question_.metric == "delayed_ratio" || question_.metric == "response_time")) {
      throw BadInput(question_.metric + " needs " + Remedy{"fetch-time"});
    }
    if (!metric) {
      throw BadInput(question_.metric == "stale_ratio"
                         ? "hits can be stale only under " + Remedy{"on-write", "ignore"}
                         : Message(question_.metric + " needs a trace with sizes"));
    }
    return *metric;
  }

  /// Whether more of the option is known never to turn a hit into a miss.
  bool is_monotone(const ReplayResult& result) const {
    // A time to live starts again at a miss, so an earlier hit can cause a later miss.
    if (question_.option.name == "ttl" || cache_.expiry.ttl || settings_.has("ttl-column") ||
        question_.metric == "stale_ratio" || result.capacity_in_bytes || cache_.slow_origin) {
      return false;
    }
    return result.policy == "lru" || result.policy == "belady";
  }

  Addendum addendum_of(const Finding& finding, const ReplayRow& row) const {
    Addendum report = report_of(question_, finding, false);
    Plot::Axis& axis = report.panel->x;
    std::string in_words;
    if (counts_bytes()) {
      axis.quantity = Plot::Axis::Quantity::bytes;
      in_words = shown_bytes(finding.value);
    } else if (seeks_capacity()) {
      axis.label += ", in objects";
      in_words = counted(finding.value, "object");
    } else {
      axis.quantity = Plot::Axis::Quantity::seconds;
      in_words = shown_seconds(finding.value * row.time_unit);
      for (Plot::Series& series : report.panel->series) {
        for (auto& point : series.points) {
          std::get<0>(point) *= row.time_unit;
        }
      }
    }
    if (finding.reached && is_budget()) {
      report.sentence = fmt::format(
          "Found {}={}: the greatest value up to which stale_ratio is {} or less.",
          question_.option.name, question_.plan.text_of(finding.value), question_.target);
      report.remarks.clear();
    }
    if (finding.reached) {
      report.sentence += " That is " + in_words + ".";
      if (!is_monotone(row.result)) {
        report.remarks.emplace_back(
            fmt::format("Not every value was tried. On a trace, {} can both rise and fall as {} "
                        "grows, so another value may do as well or better.",
                        question_.metric, question_.option.name));
      }
    }
    return report;
  }

  SearchQuestion question_;
  const ReplayOptions& cache_;
  const Settings& settings_;
  TraceInput& trace_;
  TraceSurvey survey_;
};

}  // namespace

std::optional<SearchQuestion> replay_question(const Invocation& invocation,
                                              const Settings& settings) {
  std::optional<SearchQuestion> question = goal_of(settings, [&](const std::string& name) {
    const std::vector<std::string> names{"capacity", "ttl", "idle"};
    return *find_option(invocation.known, names[choose("option to find", name, names)]);
  });
  if (question) {
    choose("metric", question->metric, replay_metrics());
    if (question->metric != "response_time" &&
        (question->plan.target < 0 || question->plan.target > 1)) {
      settings.refuse("target", "a ratio is from 0 to 1; write it like 0.9 or 90%");
    }
    if (question->plan.goal == SearchPlan::Goal::reach && question->metric != "stale_ratio") {
      question->plan.goal = question->metric.ends_with("hit_ratio") ? SearchPlan::Goal::at_least
                                                                    : SearchPlan::Goal::at_most;
    }
  }
  return question;
}

ReplayRow find_by_replays(SearchQuestion question, const ReplayOptions& cache,
                          const Settings& settings, TraceInput& trace) {
  return ReplaySearch(std::move(question), cache, settings, trace).run();
}

}  // namespace cachechain
