#include "cachechain/validation/replay.hpp"

#include <fmt/format.h>

#include "base/overloaded.hpp"
#include "formats/output/json.hpp"
#include "formats/output/output_file.hpp"
#include "formats/trace_file.hpp"
#include "models/policy_facts.hpp"
#include "src/options/ranges.hpp"
#include "src/plots/plot_options.hpp"
#include "src/verbs/replay_views.hpp"
#include "src/verbs/trace_counts.hpp"
#include "study/destination.hpp"
#include "study/options/common_options.hpp"
#include "study/options/reading_options.hpp"
#include "study/verbs/verb.hpp"

namespace cachechain {
namespace {

/// What `--plot` draws if no capacities are given.
constexpr const char* whole_curve = "1:100%:x1.25,100%";

void check_trace_options(const Settings& settings, bool in_memory) {
  if (!in_memory && !settings.has("trace")) {
    throw BadInput("name the trace to replay, or - for standard input");
  }
  for (const char* name : {"id-column", "count-column"}) {
    if (in_memory && settings.is_direct(name)) {
      settings.refuse(name,
                      "ids in memory have no columns; give just the ids, one for each request");
    }
  }
  check_plot_file(settings);
  if (settings.has("write-popularity")) {
    require_writable(settings.path("write-popularity"), "write-popularity");
  }
}

/// With `again`, a pipe's bytes are kept for another pass.
std::unique_ptr<TraceSource> trace_of(const Invocation& invocation, bool again, Notes& notes) {
  const Settings& settings = invocation.settings;
  return std::visit(
      Overloaded{[&](std::monostate) {
                   const TraceOptions reading{
                       settings.parsed("trace-format", trace_format_named, "auto"),
                       table_options(settings, "trace"), settings.given("id-column"),
                       settings.given("count-column")};
                   const std::filesystem::path path = settings.path("trace");
                   return open_trace(
                       again ? settings.files().source(path) : settings.files().streamed(path),
                       reading, notes);
                 },
                 // Only the shuffles of --independent depend on how the ids are numbered.
                 [&](auto ids) { return trace_in_memory(ids, !settings.flag("independent")); }},
      invocation.given->trace);
}

/// Returns how many distinct ids there are.
template <class Take>
std::size_t pass_over_trace(const Invocation& invocation, bool again, Take take, Notes& notes) {
  const std::unique_ptr<TraceSource> trace = trace_of(invocation, again, notes);
  for_each_batch(*trace, take);
  return trace->distinct();
}

// A share needs the number of distinct ids, which takes a pass of its own.
std::vector<std::size_t> replay_capacities(const Invocation& invocation) {
  const Settings& settings = invocation.settings;
  const std::string usual = settings.has("plot") ? whole_curve : "";
  if (settings.has("capacity") ? settings.all("capacity").empty() : usual.empty()) {
    return {};
  }
  Notes repeated;
  const std::size_t distinct =
      settings.text("capacity", usual).find('%') == std::string::npos
          ? 1
          : pass_over_trace(invocation, true, [](std::span<const Content>) {}, repeated);
  std::vector<std::size_t> capacities = settings.parsed(
      "capacity", [&](const std::string& list) { return capacities_of(list, distinct); }, usual);
  if (!settings.has("capacity")) {
    capacities.erase(std::ranges::unique(capacities).begin(), capacities.end());
  }
  return capacities;
}

/// Writes the file, and then says how far its model is from the trace.
Json write_popularity(const TraceCounts& counts, const Settings& settings, Front& front,
                      Notes& notes) {
  write_file(settings.path("write-popularity"), counts.file());
  front.note(format_message("The counts are in {}, for {}.",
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

Status run_replay(const Invocation& invocation, Front& front) {
  const Settings& settings = invocation.settings;
  const Destination destination(settings, front);
  const bool in_memory = invocation.given->trace.index() > 0;
  check_trace_options(settings, in_memory);
  const ReplayOptions options{.policies = split(settings.text("policy", "lru"), ','),
                              .capacities = replay_capacities(invocation),
                              .warmup = settings.count("warmup").value_or(0),
                              .seed = settings.count("seed").value_or(1),
                              .independent = settings.flag("independent"),
                              .rules = settings.rules()};
  const bool is_counting = settings.has("write-popularity");
  std::optional<Replay> replay;
  // A saved result of --write-popularity alone has an empty list of capacities.
  if (!options.capacities.empty() || (!is_counting && !settings.has("capacity"))) {
    replay.emplace(options);
  }
  std::uint64_t requests = 0;
  std::optional<TraceCounts> counts;
  if (is_counting) {
    counts.emplace(options.warmup);
  }
  const auto take = [&](std::span<const Content> batch) {
    if (replay) {
      replay->add(batch);
    }
    if (counts) {
      counts->add(batch);
    }
    requests += batch.size();
  };
  Notes notes = settings.notes();
  const std::size_t distinct = pass_over_trace(invocation, false, take, notes);
  front.note(notes);
  const std::vector<ReplayResult> results =
      replay ? replay->results() : std::vector<ReplayResult>();
  Json body = replay_json(results, distinct);
  if (counts) {
    body["model_gap"] = write_popularity(*counts, settings, front, notes);
    front.note(notes);
  }

  const std::string trace = in_memory ? "<trace>" : full_path(settings, "trace");
  OptionValues scenario{
      {"trace", trace},
      {"policy", OptionValues::Items(options.policies.begin(), options.policies.end())},
      {"capacity", OptionValues::Items(options.capacities.begin(), options.capacities.end())},
      {"warmup", options.warmup},
      {"seed", options.seed},
      {"independent", options.independent}};
  scenario.update(reading_record(settings, {"trace-format", "id-column", "count-column"}));
  const Views views{
      .document = [=] { return replay_document(results, options, requests, distinct); },
      .json = [=] { return result_json(scenario, with_notes(body, notes)); },
      .table = [=] { return replay_table(results, options.independent); },
      .plot =
          [=](const Settings& /*settings*/) {
            if (results.empty()) {
              throw BadInput("nothing was replayed, so there is nothing to plot; give " +
                             Remedy{"capacity"});
            }
            return replay_plot(results, options.capacities.size(),
                               std::filesystem::path(trace).filename());
          }};
  destination.show(views);
  save_plot(views, settings, front);
  return Status::done;
}

}  // namespace

Verb replay_verb() {
  using enum OptionType;
  std::vector<std::string> policies = policy_spellings();
  std::erase(policies, name_of(Policy::fixed));
  policies.front() += " (the default)";
  const OptionGroup own{
      "The replay",
      {{"policy", text, "LIST", by::replay, "Of " + joined(policies, ", ") + " and belady"},
       {"capacity", amounts, "LIST", by::replay,
        "In objects, or shares of the distinct ids, or ranges: 100,10%,1:256:x2. Each policy is "
        "tried with each"},
       {"warmup", integer, "N", by::replay, "Requests that are served but not counted (0)"},
       {"seed", integer, "N", by::replay, "For the policies' draws and the shuffles (1)"},
       {"independent", flag, "", by::replay,
        "Also give the miss ratios of the trace shuffled, and of independent requests with its "
        "frequencies"},
       {"write-popularity", path, "FILE", by::replay,
        "Write how often the ids are requested, for " + Remedy{"popularity"} +
            ", and say how far that model is from the trace"},
       {"trace", path, "FILE", by::replay,
        "The trace, for scenario files. Plain or packed; - is standard input"},
       {"trace-format", text, "NAME", by::replay,
        "auto, text (an id a line), csv or oracleGeneral"},
       {"id-column", text, "COLUMN", by::replay,
        "The ids' column, by heading or number from 1. 1,2 is a key of two"},
       {"count-column", text, "COLUMN", by::replay,
        "The column that says how often each request is made"}}};
  OptionGroup plotting = plot_options();
  std::erase_if(plotting.options, [](const Option& option) {
    return option.name != "plot" && option.name != "title";
  });
  return {.name = "replay",
          .uses = by::replay,
          .summary = "Hits and misses on a recorded trace",
          .example = "cachechain replay trace.txt --policy lru,fifo --capacity 100,1000",
          .options = {own, plotting, general_options()},
          .run = run_replay,
          .usage = "TRACE [SCENARIO.toml] [options]",
          .operand = "trace",
          .takes_system = false};
}

}  // namespace cachechain
