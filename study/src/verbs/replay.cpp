#include "cachechain/validation/replay.hpp"

#include <fmt/format.h>

#include "formats/output/json.hpp"
#include "formats/output/output_file.hpp"
#include "src/plots/plot_options.hpp"
#include "src/replay/replay_options.hpp"
#include "src/replay/replay_plots.hpp"
#include "src/replay/replay_report.hpp"
#include "src/replay/replay_search.hpp"
#include "src/replay/replay_views.hpp"
#include "src/replay/replayed_caches.hpp"
#include "src/replay/trace_counts.hpp"
#include "src/verbs/alternatives.hpp"
#include "src/verbs/report_page.hpp"
#include "study/options/common_options.hpp"
#include "study/options/ranges.hpp"

namespace cachechain {
namespace {

/// What a plot or a report shows if no capacities are given: up to room for everything.
void add_default_curve(const TraceSurvey& survey, ReplayOptions& options) {
  if (!survey.total_size) {
    for (const std::string& value : capacity_values("1:100%:x1.25,100%", survey.distinct)) {
      add_once(options.capacities, parse_count(value));
    }
    return;
  }
  // The powers of two, and the halfway points between them.
  constexpr int doublings = 14;
  const int last = std::clamp<int>(std::ceil(std::log2(std::max(*survey.total_size, 1.0))), 1, 59);
  for (int power = std::max(last - doublings, 1); power < last; ++power) {
    options.byte_capacities.push_back({std::uint64_t{2} << (power - 1)});
    options.byte_capacities.push_back({std::uint64_t{3} << (power - 1)});
  }
  options.byte_capacities.push_back({std::uint64_t{1} << last});
}

/// The same options with one policy, and with one of their capacities if they have any.
std::vector<ReplayOptions> single_caches(const ReplayOptions& options) {
  std::vector<ReplayOptions> caches;
  ReplayOptions bare = options;
  bare.capacities.clear();
  bare.byte_capacities.clear();
  for (const std::string& policy : options.policies) {
    bare.policies = {policy};
    for (const std::uint64_t capacity : options.capacities) {
      caches.emplace_back(bare).capacities = {capacity};
    }
    for (const Bytes capacity : options.byte_capacities) {
      caches.emplace_back(bare).byte_capacities = {capacity};
    }
    if (capacity_items(options).empty()) {
      caches.push_back(bare);
    }
  }
  return caches;
}

/// Writes the file, and then says how far its model is from the trace.
Json write_popularity(const TraceCounts& counts, const Settings& settings, Front& front,
                      Notes& notes) {
  write_file(settings.path("write-popularity"), counts.file());
  front.note(format_message("The counts were written to {}. Use them with {}.",
                            one_line(settings.text("write-popularity")), Remedy{"popularity"}));
  try {
    const ModelGap gap = counts.largest_gap();
    notes.emplace_back(gap.text());
    return gap.json();
  } catch (const Refused& problem) {
    notes.push_back(
        format_message("A model with these counts may be far from this trace, and could not be "
                       "compared with it: {}.",
                       problem.message()));
    return nullptr;
  }
}

class ReplayVerb {
 public:
  ReplayVerb(const Invocation& invocation, Front& front)
      : invocation_(invocation),
        settings_(invocation.settings),
        front_(front),
        destination_(settings_, front),
        variations_(settings_, variable_options(invocation)),
        trace_(invocation, asks_question()) {}

  Status run() {
    check_before_work();
    Task task(counted(variations_.size(), "alternative"), variations_.size(), true);
    for (std::uint64_t point = 0; point < variations_.size(); ++point) {
      replay_alternative(point);
      task.advance();
    }
    Notes notes = variations_.notes();
    std::ranges::copy(trace_.notes(), std::back_inserter(notes));
    front_.note(notes);
    const std::vector<ReplayRow>& rows = outcome_.rows;
    if (rows.size() == 1 && rows[0].finding && !rows[0].finding->answered && !variations_.any()) {
      throw NoAnswer(joined_messages(rows[0].finding->remarks, " "));
    }
    const OptionValues scenario = scenario_record();
    const Views views = views_of(scenario, notes);
    destination_.show(views);
    if (settings_.has("report")) {
      Document page = replay_report(outcome_, survey_, notes, front_);
      page.title = settings_.text("title", page.title);
      add_scenario(invocation_, "replay", scenario, page);
      save_report(page, settings_);
    }
    save_plot(views, settings_, front_);
    const bool answered = std::ranges::all_of(
        rows, [](const ReplayRow& row) { return !row.finding || row.finding->answered; });
    return answered ? Status::done : Status::no_answer;
  }

 private:
  bool asks_question() const { return settings_.has("find") || variations_.any(); }

  void check_before_work() const {
    check_plot_file(settings_);
    check_report_file(settings_, front_);
    if (variations_.size() > most_alternatives) {
      throw Refused(fmt::format("{} alternatives are more than the {} that one replay compares",
                                grouped(variations_.size()), grouped(most_alternatives)));
    }
    for (std::uint64_t point = 0; point < variations_.size(); ++point) {
      const Settings settings = variations_.settings_at(point);
      replay_options(settings);
      if (const bool is_sampled = sample_rate(settings).has_value();
          replay_question(invocation_, settings) && is_sampled) {
        settings.refuse(
            "sample",
            format_message("{} needs exact counts; leave it out, and give a range as in {}",
                           Remedy{"find"}, Remedy{"capacity", "1%:100%:1%"}));
      }
      if (settings.has("write-popularity") && asks_question()) {
        settings.refuse("write-popularity",
                        format_message("this option cannot be combined with {} or {}",
                                       Remedy{"find"}, Remedy{"vary"}));
      }
    }
    if (settings_.has("write-popularity")) {
      require_writable(settings_.path("write-popularity"), "write-popularity");
    }
  }

  void add_capacities(const Settings& settings, ReplayOptions& options) {
    // A saved result of --write-popularity alone has an empty list of capacities.
    if (!settings.all("capacity").empty()) {
      // A share needs the number of distinct ids, which takes a pass of its own.
      const bool has_share = settings.text("capacity").find('%') != std::string::npos;
      const std::size_t distinct = has_share ? trace_.survey(settings).distinct : 1;
      settings.parsed("capacity", [&](const std::string& list) {
        for (const std::string& value : capacity_values(list, distinct)) {
          add_capacity(value, options);
        }
      });
    } else if (settings.has("report") || (settings.has("plot") && !settings.has("capacity"))) {
      add_default_curve(trace_.survey(settings), options);
      outcome_.is_default_curve = true;
    }
  }

  void replay_alternative(std::uint64_t point) {
    const Settings settings = variations_.settings_at(point);
    ReplayOptions options = replay_options(settings);
    const std::optional<SearchQuestion> question = replay_question(invocation_, settings);
    if (question && question->option.name != "capacity" && !settings.has("capacity")) {
      throw BadInput(format_message("give the cache's {}, or {} for one that never evicts",
                                    Remedy{"capacity"}, Remedy{"capacity", "inf"}));
    }
    if (!question || question->option.name != "capacity") {
      add_capacities(settings, options);
    }
    if (point == 0 && (settings.has("report") || question)) {
      survey_ = trace_.survey(settings);
      outcome_.requests = survey_.requests;
      outcome_.distinct = survey_.distinct;
    }
    if (point == 0) {
      first_ = options;
      outcome_.warmup = options.warmup;
      outcome_.trace = trace_.short_names(settings);
    }
    const std::size_t first_row = outcome_.rows.size();
    if (question) {
      for (const ReplayOptions& cache : single_caches(options)) {
        outcome_.rows.push_back(find_by_replays(*question, cache, settings, trace_));
      }
    } else {
      replay_caches(options, settings, point == 0);
    }
    for (ReplayRow& row : std::span(outcome_.rows).subspan(first_row)) {
      add_varied(point, row);
    }
  }

  void replay_caches(const ReplayOptions& options, const Settings& settings, bool is_first) {
    if (settings.has("write-popularity")) {
      counts_.emplace(options.warmup);
    }
    std::optional<ReplayedCaches> replay;
    if (!capacity_items(options).empty() || (!counts_ && !settings.has("capacity"))) {
      replay.emplace(options, settings, trace_);
    }
    std::uint64_t requests = 0;
    const std::size_t distinct = trace_.pass(settings, [&](const RequestBatch& batch) {
      if (replay) {
        replay->add_batch(batch);
      }
      if (counts_) {
        counts_->add(batch);
      }
      requests += batch.reads();
    });
    if (is_first) {
      outcome_.requests = requests;
      outcome_.distinct = distinct;
    }
    front_.note(variations_.notes());
    front_.note(trace_.notes());
    if (replay) {
      std::ranges::move(replay->rows(), std::back_inserter(outcome_.rows));
    }
  }

  void add_varied(std::uint64_t point, ReplayRow& row) const {
    const std::vector<std::string> values = variations_.values_at(point);
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (const std::string& name = variations_.names()[i];
          name != "policy" && name != "capacity") {
        row.varied.emplace_back(name, values[i]);
      }
    }
  }

  OptionValues scenario_record() const {
    const Settings first = variations_.settings_at(0);
    OptionValues scenario{{"trace", trace_.recorded(settings_.has("trace") ? settings_ : first)}};
    if (asks_question()) {
      for (const auto& [name, value] : given_scenario(invocation_, settings_.without("trace"))) {
        if (name != "system") {
          scenario[name] = value;
        }
      }
      if (outcome_.is_default_curve) {
        scenario["capacity"] = capacity_items(first_);
      }
      return scenario;
    }
    scenario.update(
        {{"policy", OptionValues::Items(first_.policies.begin(), first_.policies.end())},
         {"capacity", capacity_items(first_)},
         {"warmup", first_.warmup},
         {"seed", first_.seed},
         {"independent", first_.independent}});
    for (const char* name : {"ttl", "idle", "on-write", "series", "caches", "routing", "fetch-time",
                             "hit-time", "origin-law", "sample"}) {
      if (settings_.has(name)) {
        scenario[name] = settings_.text(name);
      }
    }
    scenario.update(trace_record(settings_));
    return scenario;
  }

  Views views_of(const OptionValues& scenario, Notes notes) {
    Json more = Json::object();
    if (counts_) {
      more["model_gap"] = write_popularity(*counts_, settings_, front_, notes);
      front_.note(notes);
    }
    Notes remarks;
    for (const ReplayRow& row : outcome_.rows) {
      for (const Message& remark : row.finding ? row.finding->remarks : Notes()) {
        add_once(remarks, remark);
      }
    }
    if (destination_.format() == "csv") {
      front_.note(remarks);
    }
    notes.insert(notes.end(), remarks.begin(), remarks.end());
    const ReplayOutcome& outcome = outcome_;
    return {.document = [&outcome] { return replay_document(outcome); },
            .json =
                [&outcome, scenario, more, notes] {
                  Json body = replay_json(outcome);
                  body.update(more);
                  return result_json(scenario, with_notes(std::move(body), notes));
                },
            .table = [&outcome] { return replay_table(outcome); },
            .plot = [&outcome](const Settings& /*settings*/) { return replay_plot(outcome); },
            .remarks = remarks};
  }

  const Invocation& invocation_;
  const Settings& settings_;
  Front& front_;
  Destination destination_;
  Variations variations_;
  TraceInput trace_;
  ReplayOutcome& outcome_ = front_.keep(ReplayOutcome());
  /// Of the first alternative. The survey is made only for a search or a report.
  ReplayOptions first_;
  TraceSurvey survey_;
  /// For --write-popularity.
  std::optional<TraceCounts> counts_;
};

Status run_replay(const Invocation& invocation, Front& front) {
  return ReplayVerb(invocation, front).run();
}

/// The shared options, with examples that fit a replay.
OptionGroup replay_question_options() {
  OptionGroup group = searching_options();
  group.title = "Searching and comparing";
  std::ranges::copy(varying_options().options, std::back_inserter(group.options));
  const auto help_of = [&](const char* name) -> Message& {
    return std::ranges::find(group.options, name, &Option::name)->help;
  };
  help_of("find") = format_message(
      "Search for a capacity, a ttl or an idle time. The capacity is in bytes if sizes are in use, "
      "as with {}",
      Remedy{"size-column"});
  help_of("target") =
      "Find the least value of that option at which METRIC reaches VALUE. The metrics are " +
      joined(replay_metrics(), ", ");
  help_of("vary") = "Try each value: ttl=1m:1d:x2 or on-write=store,invalidate. May be repeated";
  return group;
}

}  // namespace

Verb replay_verb() {
  OptionGroup plotting = fixed_plot_options();
  plotting.options.push_back(report_option(by::replay, "the answer, its plot and its figures"));
  return {.name = "replay",
          .uses = by::replay,
          .summary = "Count hits and misses on a trace (a log of requests)",
          .example = "cachechain replay access.log --policy lru,s3fifo --capacity 256MB,1GB",
          .options = {replayed_cache_options(), replayed_layout_options(), trace_reading_options(),
                      replay_question_options(), plotting, general_options()},
          .run = run_replay,
          .usage = "TRACE... [SCENARIO.toml] [options]",
          .operand = "trace",
          .takes_system = false};
}

}  // namespace cachechain
