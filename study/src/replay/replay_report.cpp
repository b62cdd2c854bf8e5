#include "src/replay/replay_report.hpp"

#include "base/units.hpp"
#include "src/replay/replay_plots.hpp"
#include "src/replay/replay_views.hpp"
#include "src/verbs/report_page.hpp"

namespace cachechain {
namespace {

/// As "A cache with room for 64MB and the policy lru serves 81.2% of the requests and 60.3% of the
/// bytes."
std::string what_it_serves(const ReplayRow& row) {
  const ReplayResult& result = row.result;
  const ReplayWindow counts = counts_of(result);
  std::vector<std::string> traits{"room for " + room_in_words(result),
                                  "the policy " + result.policy};
  for (const auto& [name, timer] :
       {std::pair{"a time to live", row.expiry.ttl}, {"an idle time", row.expiry.idle}}) {
    if (timer) {
      traits.push_back(
          fmt::format("{} of {}", name, shown_seconds(timer->value() * row.time_unit)));
    }
  }
  std::string text = result.by_cache.empty()
                         ? "A cache with " + listed_with_and(traits)
                         : fmt::format("A group of {}, each with {},", caches_in_words(row),
                                       listed_with_and(traits));
  text +=
      fmt::format(" serves {}{:.1f}% of the requests", has_estimates({row}) ? "an estimated " : "",
                  100 * *metric_of(counts, "hit_ratio"));
  if (const std::optional<double> of_bytes = metric_of(counts, "byte_hit_ratio")) {
    text += fmt::format(" and {:.1f}% of the bytes", 100 * *of_bytes);
  }
  if (const std::optional<double> stale = metric_of(counts, "stale_ratio")) {
    text += fmt::format(". It answers {:.1f}% of the requests with outdated data", 100 * *stale);
  }
  if (result.response_time) {
    text += ". With the slow origin, a request takes " +
            shown_seconds(*result.response_time * row.time_unit) + " on average";
  }
  return text + ".";
}

/// The best cache, and the smallest of those that come near it.
void add_best(const std::vector<ReplayRow>& rows, Document& page) {
  constexpr double nearly_all = 0.9;
  const auto hits = [](const ReplayRow& row) {
    return *metric_of(counts_of(row.result), "hit_ratio");
  };
  const ReplayRow& best = *std::ranges::max_element(rows, {}, hits);
  page.say(what_it_serves(best) +
           (rows.size() > 1 ? fmt::format(" None of the {} that were tried hits more often.",
                                          counted(rows.size(), "cache"))
                            : ""));
  const ReplayRow* smallest = &best;
  for (const ReplayRow& row : rows) {
    if (row.result.capacity_in_bytes == best.result.capacity_in_bytes &&
        row.result.capacity < smallest->result.capacity && hits(row) >= nearly_all * hits(best)) {
      smallest = &row;
    }
  }
  if (smallest != &best) {
    page.say(what_it_serves(*smallest) +
             " It is the smallest cache tried that gets at least 90% as many hits as the best.");
  }
}

Document::Grid facts_of_trace(const ReplayOutcome& outcome, const TraceSurvey& survey) {
  Document::Grid facts{.columns = {"", ""},
                       .rows = {{"Requests", grouped(survey.requests) + " "},
                                {"Distinct ids", grouped(survey.distinct) + " "}}};
  if (survey.total_size) {
    facts.rows.push_back({"Room for all of them", shown_bytes(*survey.total_size)});
  }
  if (survey.span) {
    facts.rows.push_back({"Length", shown_seconds(*survey.span * outcome.rows.front().time_unit)});
  }
  if (outcome.warmup > 0) {
    facts.rows.push_back({"Not counted", "the first " + counted(outcome.warmup, "request")});
  }
  return facts;
}

}  // namespace

Document replay_report(const ReplayOutcome& outcome, const TraceSurvey& survey, const Notes& notes,
                       Front& front) {
  const std::vector<ReplayRow>& rows = outcome.rows;
  Document page{.title = "What a cache would do for " + outcome.trace};
  page.heading("The answer");
  if (rows.front().finding) {
    for (const ReplayRow& row : rows) {
      const bool is_answered = !row.finding || row.finding->answered;
      page.say(what_it_serves(row) +
               (is_answered ? "" : " That is as near as it comes to the target."));
    }
  } else {
    add_best(rows, page);
  }
  add_figure(replay_plot(outcome),
             "A hit is a request that the cache serves, and a miss is one that goes on to the "
             "origin. A byte ratio weighs each request by its size.",
             page, front);
  page.heading("The figures");
  add_findings(rows, page);
  page.add(replay_grid(rows));
  add_sample_legend(rows, page);
  page.heading("Assumptions");
  const std::string method =
      has_estimates(rows) ? "The requests for a sample of this trace's ids were played through "
                            "simulated caches that start empty, so the counts are estimates."
                          : "Each request of this trace was played through simulated caches that "
                            "start empty, so the counts are exact for it.";
  page.say(method +
           " Other traffic gives other figures. A real cache also needs room "
           "for its keys and its own records, which is not counted here.");
  page.add(facts_of_trace(outcome, survey));
  std::ranges::for_each(notes, [&](const Message& note) { page.say(note); });
  return page;
}

}  // namespace cachechain
