#include "src/audit/stream/feature_audit.hpp"

#include <fmt/format.h>

#include <numeric>

#include "base/messages.hpp"
#include "base/text.hpp"
#include "models/policy_facts.hpp"
#include "src/audit/shrinking.hpp"
#include "src/audit/stream/feature_standard.hpp"
#include "src/audit/stream/stream_checks.hpp"

namespace cachechain {
namespace {

bool is_read_event(const StreamEvent& event) { return event.operation == Operation::read; }

std::vector<std::uint64_t> ids_of_events(const std::vector<StreamEvent>& events) {
  std::vector<std::uint64_t> ids(events.size());
  std::ranges::transform(events, ids.begin(), &StreamEvent::id);
  return ids;
}

/// How many lines there are up to and with the read that has so many reads before it.
std::size_t lines_through_read(const std::vector<StreamEvent>& events, std::size_t read) {
  std::size_t lines = 0;
  for (std::size_t reads = 0; reads <= read; ++lines) {
    reads += is_read_event(events[lines]) ? 1 : 0;
  }
  return lines;
}

}  // namespace

void check_features(const CacheAuditOptions& options) {
  constexpr std::uint64_t longest_timer = 1'000'000'000;
  if (!options.policy || !traits_of(*options.policy).deterministic ||
      facts_of(*options.policy).own || options.scope.within) {
    throw Refused(
        format_message("sizes, writes, deletes and expiry are tested answer by answer, which needs "
                       "a deterministic built-in policy, and no {}; audit this cache without them",
                       Remedy{"within"}));
  }
  for (const std::optional<std::uint64_t> timer : {options.features.ttl, options.features.idle}) {
    if (timer == 0 || timer > longest_timer) {
      throw BadInput(
          "in an audit, a time to live or an idle time must be an integer number of seconds from 1 "
          "to 1e9");
    }
  }
}

void FeatureAudit::judge(RunLog& log, Audit& result) {
  std::vector<FeatureCase> planned = feature_cases(options_);
  std::vector<std::uint8_t> answered(planned.size());
  run_in_order(counted(planned.size(), "stream"), planned.size(), options_.threads,
               [&](std::size_t i) {
                 // The ids alone would not repeat a crash, so none are kept.
                 answered[i] = log.attempt(
                     planned[i].size(), [&] { ask(planned[i]); },
                     [] { return std::vector<std::uint64_t>(); });
               });
  std::vector<std::string> subjects;
  std::optional<std::size_t> first_failed;
  double reads = 0;
  for (std::size_t i = 0; i < planned.size(); ++i) {
    if (answered[i] == 0) {
      continue;
    }
    const FeatureCase& one = cases_.emplace_back(std::move(planned[i]));
    log.cover(one.size());
    add_once(subjects, one.subject);
    reads += one.hits.size();
    if (!result.checks.emplace_back(check_of(one)).pass && !first_failed) {
      first_failed = cases_.size() - 1;
    }
  }
  const std::string_view policy = name_of(options_.policy.value_or(Policy::lru));
  if (first_failed) {
    const FeatureCase& one = cases_[*first_failed];
    has_failed_ = true;
    result.verdict = Verdict::fail;
    result.explanation =
        fmt::format("The cache differs from {} with {}. The first wrong answer is to {} of {}.",
                    policy, one.subject, check_of(one).runs, one.label());
    result.counterexample = counterexample_from(one);
  } else if (cases_.empty()) {
    result.verdict = Verdict::inconclusive;
    result.explanation = "No stream with sizes, writes, deletes or expiry was answered.";
  } else {
    result.verdict = Verdict::pass;
    result.explanation = joined_messages(
        {result.explanation, fmt::format("All {} answers in streams with {} are those of {}.",
                                         grouped(reads), subjects.back(), policy)},
        " ");
  }
}

std::optional<std::string> FeatureAudit::diagnosis() const {
  return feature_fault_in(cases_, options_);
}

void FeatureAudit::ask(FeatureCase& one) const {
  one.hits = serve_({one.capacity, ids_of_events(one.events), one.seed, one.events});
  require_answers(one.hits, std::ranges::count_if(one.events, is_read_event));
}

Check FeatureAudit::check_of(const FeatureCase& one) const {
  const std::optional<std::size_t> wrong = first_wrong_read(one, options_);
  Check check = exact_check(one.hits, wrong);
  check.variant = one.label();
  return check;
}

Audit::Counterexample FeatureAudit::counterexample_from(FeatureCase one) const {
  const std::vector<StreamEvent> all = one.events;
  const auto events_at = [&](const std::vector<Content>& lines) {
    std::vector<StreamEvent> events(lines.size());
    std::ranges::transform(lines, events.begin(), [&](Content line) { return all[line]; });
    return events;
  };
  double reported = 0;
  // Cuts the lines off after the first wrong answer, if there is one.
  const auto ends_wrongly = [&](std::vector<Content>& lines) {
    const std::optional<std::size_t> wrong = first_wrong_read(one, options_);
    if (wrong) {
      lines.resize(lines_through_read(one.events, *wrong));
      reported = one.hits[*wrong];
    }
    return wrong.has_value();
  };
  std::vector<Content> lines(all.size());
  std::iota(lines.begin(), lines.end(), 0);
  ends_wrongly(lines);
  const std::vector<StreamEvent> events = events_at(shrunk(lines, [&](std::vector<Content>& fewer) {
    one.events = events_at(fewer);
    try {
      ask(one);
    } catch (const ProgramFailed&) {
      return false;  // A crash shows nothing about this answer.
    }
    return ends_wrongly(fewer);
  }));
  std::vector<Content> trace(events.size());
  std::ranges::transform(events, trace.begin(),
                         [](const StreamEvent& event) { return event.id - 1; });
  return {
      {Popularity::uniform(one.contents), {{options_.policy.value_or(Policy::lru), one.capacity}}},
      trace,
      1 - reported,
      reported,
      ids_of_events(events),
      events};
}

}  // namespace cachechain
