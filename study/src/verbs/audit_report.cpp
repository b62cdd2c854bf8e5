#include "src/verbs/audit_report.hpp"

#include <fmt/format.h>

#include "base/text.hpp"
#include "formats/output/json.hpp"
#include "formats/output/result_views.hpp"
#include "formats/output/wording.hpp"
#include "src/systems/cache_options.hpp"
#include "src/verbs/program_simulator.hpp"

namespace cachechain {
namespace {

constexpr std::size_t longest_shown_trace = 60;
constexpr std::size_t longest_trace_in_json = 10'000;
/// With more checks than this, only a few of those that disagree are listed.
constexpr std::size_t most_listed_checks = 24;
constexpr std::size_t few_listed = 8;

std::vector<std::string> id_texts(const std::vector<std::uint64_t>& ids) {
  std::vector<std::string> texts(ids.size());
  std::ranges::transform(ids, texts.begin(), [](std::uint64_t id) { return std::to_string(id); });
  return texts;
}

std::vector<std::string> event_lines(const std::vector<StreamEvent>& events) {
  std::vector<std::string> lines(events.size());
  std::ranges::transform(events, lines.begin(), line_of);
  return lines;
}

Json text_or_null(const std::string& text) { return text.empty() ? Json() : Json(text); }

Json coverage_json(const Audit::Coverage& covered) {
  const auto range = [](const Audit::Range& ends) { return Json::array({ends.least, ends.most}); };
  Json json{{"capacity", range(covered.capacity)},
            {"contents", range(covered.contents)},
            {"requests", covered.requests.most > 0 ? range(covered.requests) : Json()},
            {"caches", range(covered.caches)},
            {"id_bits", covered.id_bits > 0 ? Json(covered.id_bits) : Json()},
            {"not_covered", Json::array()}};
  for (const auto& [scenario, why] : covered.not_covered) {
    json["not_covered"].push_back({{"scenario", scenario}, {"why", why}});
  }
  return json;
}

}  // namespace

AuditReport::AuditReport(Audit result, bool of_stream, const Keep& keep)
    : result_(std::move(result)), of_stream_(of_stream) {
  if (result_.counterexample && result_.counterexample->ids.size() > longest_shown_trace) {
    counterexample_file_ =
        keep("counterexample", result_.counterexample->ids, result_.counterexample->events);
  }
  for (const Audit::Crash& crash : result_.crashes) {
    crash_files_.push_back(
        crash.ids.empty() ? ""
                          : keep(fmt::format("crash-{}", crash_files_.size() + 1), crash.ids, {}));
  }
}

void AuditReport::add_checks(Document& document) const {
  std::vector<Check> listed = result_.checks;
  if (listed.size() > most_listed_checks) {
    std::erase_if(listed, [](const Check& check) { return check.pass; });
    listed.resize(std::min(listed.size(), few_listed));
  }
  if (listed.empty()) {
    return;
  }
  Document::Grid scenarios{.columns = {"", ""}};
  Document::Grid checks{.columns = {"scenario", "what", "expected", "program", "check"}};
  for (const Check& check : listed) {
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
  document.say(of_stream_ ? "Streams, with N ids and a cache of capacity C:"
                          : "Scenarios, with N contents of popularity q, and M caches of capacity "
                            "C that a request reaches with probability p:");
  document.add(scenarios);
  document.add(checks);
  if (listed.size() < result_.checks.size()) {
    document.say(format_message("{} or csv has all {} checks.", Remedy{"format", "json"},
                                result_.checks.size()));
  }
}

std::string AuditReport::counterexample_text() const {
  const Audit::Counterexample& example = *result_.counterexample;
  const std::size_t capacity = example.system.caches()[0].capacity;
  const std::string trace =
      counterexample_file_.empty()
          ? fmt::format("A short trace that shows the fault, for capacity {}: {}.", capacity,
                        example.events.empty() ? joined(id_texts(example.ids), " ")
                                               : joined(event_lines(example.events), ", "))
          : fmt::format("A trace of {} that shows the fault, for capacity {}, is in {}.",
                        counted(example.ids.size(), "request"), capacity, counterexample_file_);
  if (of_stream_) {
    return trace + (example.expected == 1 ? " The last request should hit, but it missed."
                                          : " The last request should miss, but it hit.");
  }
  return fmt::format("{} The right answer is {:.6g}, and the program gives {:.6g}.", trace,
                     example.expected, example.reported);
}

Document AuditReport::findings() const {
  Document document;
  add_checks(document);
  if (const std::vector<Audit::Gap>& gaps = result_.covered.not_covered; !gaps.empty()) {
    Document::Grid grid{.columns = {"not covered", "why"}};
    for (std::size_t i = 0; i < gaps.size() && i < few_listed; ++i) {
      grid.rows.push_back({gaps[i].scenario, gaps[i].why});
    }
    document.add(grid);
  }
  if (result_.counterexample) {
    document.say(counterexample_text());
  }
  document.say(verdict_text(result_.verdict, result_.explanation));
  return document;
}

Document AuditReport::diagnosis() const {
  Document document;
  if (result_.diagnosis) {
    document.say("Probable fault: " + *result_.diagnosis + ".");
  } else if (result_.verdict == Verdict::fail) {
    document.say(result_.search_was_cut_short ? "No known fault was found in the time allowed."
                                              : "No known fault fits these results.");
  }
  if (closeness_) {
    document.say(closeness_->message());
  }
  return document;
}

Notes AuditReport::crash_notes() const {
  Notes notes;
  for (std::size_t i = 0; i < result_.crashes.size() && i < 2; ++i) {
    notes.emplace_back(fmt::format("In {}: {}{}", result_.crashes[i].scenario,
                                   result_.crashes[i].message,
                                   crash_files_[i].empty() ? "" : "\n  input: " + crash_files_[i]));
  }
  return notes;
}

Json AuditReport::json() const {
  Json json{{"verdict", name_of(result_.verdict)},
            {"reason", result_.reason},
            {"checks", Json::array()},
            {"diagnosis", text_or_null(result_.diagnosis.value_or(""))},
            {"covered", coverage_json(result_.covered)},
            {"crashes", Json::array()}};
  std::ranges::for_each(result_.checks,
                        [&](const Check& check) { json["checks"].push_back(json_of(check)); });
  for (std::size_t i = 0; i < result_.crashes.size(); ++i) {
    json["crashes"].push_back({{"scenario", result_.crashes[i].scenario},
                               {"message", result_.crashes[i].message},
                               {"file", text_or_null(crash_files_[i])}});
  }
  if (const auto& example = result_.counterexample) {
    const bool fits = example->ids.size() <= longest_trace_in_json || counterexample_file_.empty();
    json["counterexample"] = {{"scenario", json_of(scenario_of(example->system))},
                              {"trace", fits ? Json(id_texts(example->ids)) : Json()},
                              {"expected", example->expected},
                              {"reported", example->reported},
                              {"requests", example->ids.size()},
                              {"file", text_or_null(counterexample_file_)}};
    if (fits && !example->events.empty()) {
      json["counterexample"]["lines"] = event_lines(example->events);
    }
  }
  if (closeness_) {
    json["closeness"] = closeness_->json();
  }
  json["notes"] = result_.notes;
  return json;
}

}  // namespace cachechain
