#include <fmt/format.h>

#include "base/child_process.hpp"
#include "formats/output/result_views.hpp"
#include "formats/output/wording.hpp"
#include "src/systems/cache_options.hpp"
#include "src/verbs/alternatives.hpp"
#include "src/verbs/program_simulator.hpp"
#include "study/destination.hpp"
#include "study/options/common_options.hpp"

namespace cachechain {
namespace {

// A trace carries its own catalogue and popularity, and a list of probabilities its own length.
// So those are free to vary unless the user has set them.
AuditOptions::Varied varied_by(const Program& program, const Settings& settings) {
  const bool trace = program.has("trace");
  const bool own_popularity = settings.has("popularity");
  return {.contents = program.has("contents") ||
                      (!settings.has("contents") && (trace || program.has("popularity"))),
          .popularity = program.has("popularity") || (trace && !own_popularity),
          .capacity = program.has("capacity"),
          .caches = program.has("caches"),
          .delivery = program.has("delivery") || program.has("loss"),
          .request_rate = program.has("lambda"),
          .channel_rate = program.has("mu"),
          .origin_rate = program.has("theta"),
          .timeout_rate = program.has("alpha"),
          .fallback_rate = program.has("gamma"),
          .requests = program.has("requests"),
          .seed = program.has("seed")};
}

std::vector<std::string> trace_ids(const std::vector<Content>& trace) {
  std::vector<std::string> ids(trace.size());
  std::ranges::transform(trace, ids.begin(),
                         [](Content content) { return std::to_string(content + 1); });
  return ids;
}

Document audit_document(const Audit& result) {
  Document document;
  Document::Grid scenarios{.columns = {"", ""}};
  Document::Grid checks{.columns = {"scenario", "what", "right", "program", "check"}};
  for (const Check& check : result.checks) {
    auto known =
        std::ranges::find(scenarios.rows, check.variant, [](const auto& row) { return row[1]; });
    if (known == scenarios.rows.end()) {
      known =
          scenarios.rows.insert(known, {std::to_string(scenarios.rows.size() + 1), check.variant});
    }
    checks.rows.push_back(
        {known->front(), check.metric + (check.runs.empty() ? "" : " (" + check.runs + ")"),
         shown(check.exact), shown(check.value), check.pass ? "agrees" : "DISAGREES"});
  }
  document.say(
      "Scenarios, with N contents of popularity q, and M caches of capacity C that a request "
      "reaches with probability p:");
  document.add(scenarios);
  document.add(checks);
  if (const auto& example = result.counterexample) {
    document.say(
        fmt::format("A short trace that shows it, for capacity {}: {}. The right answer is {:.6g}, "
                    "and the program gives {:.6g}.",
                    example->system.caches()[0].capacity, joined(trace_ids(example->trace), " "),
                    example->expected, example->reported));
  }
  document.say(verdict_text(result.verdict, result.reason));
  if (result.verdict == Verdict::fail) {
    document.say(result.diagnosis ? "Probable fault: " + *result.diagnosis + "."
                                  : "No known fault fits these results.");
  }
  return document;
}

Json audit_json(const Audit& result) {
  Json json{{"verdict", name_of(result.verdict)},
            {"reason", result.reason},
            {"checks", Json::array()},
            {"diagnosis", result.diagnosis ? Json(*result.diagnosis) : Json()}};
  std::ranges::for_each(result.checks,
                        [&](const Check& check) { json["checks"].push_back(json_of(check)); });
  if (const auto& example = result.counterexample) {
    json["counterexample"] = {{"scenario", scenario_of(example->system)},
                              {"trace", trace_ids(example->trace)},
                              {"expected", example->expected},
                              {"reported", example->reported}};
  }
  json["notes"] = result.notes;
  return json;
}

Status run_audit(const Invocation& invocation, Front& front) {
  Settings settings = invocation.settings;
  const Destination destination(settings, front);
  const Program program{.words = invocation.given->program,
                        .pattern = settings.given("pattern"),
                        .trace_format = settings.parsed("trace-format", trace_format_named, "text"),
                        .time_limit = settings.number("time-limit").value_or(Program().time_limit)};
  // Only the caller names the program: a scenario file from somebody else must not.
  if (program.words.empty() || invocation.system != &all_systems().front()) {
    throw BadInput(
        "audit takes a simulator of parallel caches after --, as in: audit -- ./mysim {capacity} "
        "{seed}");
  }
  if (!(program.time_limit > 0)) {
    settings.refuse("time-limit", "give a number of seconds above 0");
  }
  const bool timed = std::ranges::any_of(std::array{"lambda", "mu", "theta", "alpha", "gamma"},
                                         [&](const char* rate) { return program.has(rate); }) ||
                     settings.text("reports") == "response_time" ||
                     settings.text("reports") == "fallback";
  if (timed && !settings.has("channel-rate")) {
    settings.set("channel-rate", "1");
  }
  Notes notes = settings.notes();
  const CacheSystem system = cache_system_from(settings, notes);
  front.note(notes);
  const AuditOptions usual;
  const AuditOptions options{
      .reports =
          lower_case(settings.text("reports", system.delays() ? "response_time" : "user_miss")),
      .varied = varied_by(program, settings),
      .trace = program.has("trace"),
      .seed = settings.count("seed").value_or(usual.seed),
      .requests = settings.count("requests", 1),
      .replications = settings.count("replications").value_or(usual.replications),
      .false_alarm = settings.number("false-alarm").value_or(usual.false_alarm),
      .resolution = settings.number("resolution").value_or(usual.resolution),
      .threads = settings.count("threads", 0, 1 << 16).value_or(0)};
  const Audit& result = front.keep([&] {
    const std::shared_ptr<void> guard = front.guard();
    const ChildWorkspace workspace;
    return audit(system, simulator_for(program, workspace.folder()), options);
  }());
  front.note(result.notes);
  Json body = with_notes(audit_json(result), notes);
  body["program"] = program.words;
  const Json scenario = given_scenario(*invocation.system, invocation.settings);
  destination.show({.document = [&result] { return audit_document(result); },
                    .json = [scenario, body] { return result_json(scenario, body); },
                    .table = [&result] { return table_of(result.checks); }});
  return status_of(result.verdict);
}

}  // namespace

Verb audit_verb() {
  const OptionGroup own{
      "The program, whose words may hold {contents} {popularity} {capacity} {caches} {delivery} "
      "{loss} {policy} {requests} {seed} {trace} {lambda} {mu} {theta} {alpha} {gamma}",
      {{"reports", "METRIC",
        "What its answer is: user_miss (the default), user_hit, cache_hit_K, origin_load, "
        "response_time (the default with delays) or fallback"},
       {"pattern", "REGEX", "The answer is what this captures, not the last number printed"},
       {"trace-format", "NAME", "Of {trace}: text (the default), csv or oracleGeneral"},
       {"time-limit", "SECONDS", "For each run (20)"},
       {"requests", "N",
        "For each run (50000). Without {requests} or {trace}: how many the program makes"},
       {"replications", "N", "Runs for each scenario (20)"},
       {"seed", "N", "From which the program's seeds and traces are drawn (1)"}}};
  return {.name = "audit",
          .summary = "A verdict on somebody else's simulator",
          .example =
              "cachechain audit --policy lru -- ./mysim {capacity} {popularity} {requests} {seed}",
          .options = {own, verdict_options(), general_options()},
          .run = run_audit,
          .usage = "[SCENARIO.toml] [options] -- PROGRAM [WORDS]",
          .takes_program = true};
}

}  // namespace cachechain
