#include "cachechain/validation/replay.hpp"

#include <fmt/format.h>

#include "formats/output/wording.hpp"
#include "formats/trace_file.hpp"
#include "models/policy_facts.hpp"
#include "study/destination.hpp"
#include "study/options/common_options.hpp"
#include "study/options/reading_options.hpp"
#include "study/verbs/verb.hpp"

namespace cachechain {
namespace {

double miss_ratio(const ReplayResult& result) {
  return static_cast<double>(result.misses) / result.requests;
}

Table replay_table(const std::vector<ReplayResult>& results, bool independent) {
  Table table{.columns = {"policy", "capacity", "requests", "hits", "misses", "miss_ratio"}};
  if (independent) {
    table.columns.insert(table.columns.end(),
                         {"if_independent", "method", "shuffled", "shuffled_standard_error"});
  }
  for (const ReplayResult& result : results) {
    auto& row = table.rows.emplace_back(1, result.policy);
    for (const std::int64_t count :
         {result.capacity, result.requests, result.hits, result.misses}) {
      row.emplace_back(count);
    }
    row.emplace_back(miss_ratio(result));
    if (result.independent) {
      row.insert(row.end(), {result.independent->metrics["user_miss"].value,
                             std::string(result.independent->exact ? "exact" : "approximate")});
    }
    if (result.shuffled) {
      row.resize(table.columns.size() - 2);
      row.insert(row.end(), {result.shuffled->value, result.shuffled->standard_error});
    }
  }
  return table;
}

Json replay_json(const std::vector<ReplayResult>& results, std::size_t distinct) {
  Json json{{"distinct", distinct}};
  for (const ReplayResult& result : results) {
    json["results"].push_back(
        {{"policy", result.policy},
         {"capacity", result.capacity},
         {"counts",
          {{"requests", result.requests}, {"hits", result.hits}, {"misses", result.misses}}},
         {"miss_ratio", miss_ratio(result)}});
    if (result.independent) {
      json["results"].back()["independent"] = json_of(*result.independent);
    }
    if (result.shuffled) {
      json["results"].back().update({{"shuffled", result.shuffled->value},
                                     {"shuffled_standard_error", result.shuffled->standard_error}});
    }
  }
  return json;
}

Document replay_document(const std::vector<ReplayResult>& results, const ReplayOptions& options,
                         double requests, std::size_t distinct) {
  Document document;
  document.say(fmt::format(
      "{} for {}, of which the first {} are not counted. Caches start "
      "empty, and capacities count objects.",
      counted(requests, "request"), counted(distinct, "distinct id"), grouped(options.warmup)));
  document.add(grid_of(replay_table(results, options.independent)));
  if (options.independent) {
    document.say(
        fmt::format("miss_ratio is the trace's own. shuffled is the mean for the same "
                    "requests in {} random orders, with the same empty start and "
                    "warm-up. The gap between these two is what the order does: a trace "
                    "that misses less has locality in time, which the models leave out.",
                    results.front().shuffled->samples.size()));
    document.say(
        "if_independent is the long run of independent requests with the trace's "
        "frequencies. Its gap to shuffled is no locality. It comes from the trace being "
        "finite: the caches start empty, and an id's first request always misses.");
  }
  return document;
}

Status run_replay(const Invocation& invocation, Front& front) {
  const Settings& settings = invocation.settings;
  const Destination destination(settings, front);
  const bool in_memory = invocation.given->trace.index() > 0;
  if (!in_memory && !settings.has("trace")) {
    throw BadInput("name the trace to replay, or - for standard input");
  }
  for (const char* name : {"id-column", "count-column"}) {
    if (in_memory && settings.is_direct(name)) {
      settings.refuse(name,
                      "ids in memory have no columns; give just the ids, one for each request");
    }
  }
  const auto capacity = [](const std::string& text) -> std::size_t {
    return parse_count(text, 0, INT64_MAX);
  };
  const ReplayOptions options{.policies = split(settings.text("policy", "lru"), ','),
                              .capacities = settings.has("capacity")
                                                ? settings.list("capacity", capacity, "")
                                                : std::vector<std::size_t>(),
                              .warmup = settings.count("warmup").value_or(0),
                              .seed = settings.count("seed").value_or(1),
                              .independent = settings.flag("independent"),
                              .rules = settings.rules()};
  const TraceOptions reading{settings.parsed("trace-format", trace_format_named, "auto"),
                             in_memory ? TableOptions() : table_options(settings, "trace"),
                             settings.given("id-column"), settings.given("count-column")};

  Replay replay(options);
  double requests = 0;

  const auto take = [&](std::span<const Content> batch) {
    replay.add(batch);
    requests += batch.size();
  };
  Notes notes = settings.notes();
  const std::size_t distinct = std::visit(
      Overloaded{[&](std::monostate) {
                   return read_trace(settings.files().streamed(settings.path("trace")), reading,
                                     take, notes);
                 },
                 // Only the shuffles depend on how the ids are numbered.
                 [&](auto ids) { return number_trace(ids, !options.independent, take); }},
      invocation.given->trace);
  front.note(notes);
  const std::vector<ReplayResult> results = replay.results();

  Json scenario{{"trace", in_memory ? "<trace>" : full_path(settings, "trace")},
                {"policy", options.policies},
                {"capacity", options.capacities},
                {"warmup", options.warmup},
                {"seed", options.seed},
                {"independent", options.independent}};
  scenario.update(reading_record(settings, {"trace-format", "id-column", "count-column"}));
  destination.show(
      {.document = [=] { return replay_document(results, options, requests, distinct); },
       .json =
           [=] { return result_json(scenario, with_notes(replay_json(results, distinct), notes)); },
       .table = [=] { return replay_table(results, options.independent); }});
  return Status::done;
}

}  // namespace

Verb replay_verb() {
  std::vector<std::string> policies = policy_spellings();
  std::erase(policies, name_of(Policy::fixed));
  policies.front() += " (the default)";
  const OptionGroup own{
      "The replay",
      {{"policy", "LIST", "Of " + joined(policies, ", ") + " and belady"},
       {"capacity", "LIST", "In objects. Each policy is tried with each"},
       {"warmup", "N", "Requests that are served but not counted (0)"},
       {"seed", "N", "For the policies' draws and the shuffles (1)"},
       {"independent", "",
        "Also give the miss ratios of the trace shuffled, and of independent requests with its "
        "frequencies"},
       {"trace", "FILE", "The trace, for scenario files. Plain or packed; - is standard input"},
       {"trace-format", "NAME", "auto, text (an id a line), csv or oracleGeneral"},
       {"id-column", "COLUMN", "The ids' column, by heading or number from 1. 1,2 is a key of two"},
       {"count-column", "COLUMN", "The column that says how often each request is made"}}};
  return {.name = "replay",
          .summary = "Hits and misses on a recorded trace",
          .example = "cachechain replay trace.txt --policy lru,fifo --capacity 100,1000",
          .options = {own, general_options()},
          .run = run_replay,
          .usage = "TRACE [SCENARIO.toml] [options]",
          .operand = "trace",
          .takes_system = false};
}

}  // namespace cachechain
