#include <fmt/format.h>

#include <algorithm>

#include "base/parallel.hpp"
#include "base/task.hpp"
#include "models/cache_structure.hpp"
#include "montecarlo/cache_setup.hpp"
#include "src/audit/audit_steps.hpp"
#include "src/audit/faults.hpp"
#include "validation/audit/scenarios.hpp"

namespace cachechain {
namespace {

/// Primes, so that ratios have digits to print; the short ones show one miss in few digits.
constexpr std::array trace_lengths{47, 499, 4999};
constexpr int most_shrinking_runs = 300;

struct TraceCase {
  CacheSystem system;
  std::vector<Content> trace;
  std::uint64_t seed = 0;
  Reading reading;
};

// Removes ever smaller stretches for as long as the mismatch stays (Zeller and Hildebrandt's
// ddmin).
std::vector<Content> shrunk(std::vector<Content> trace,
                            const std::function<bool(const std::vector<Content>&)>& mismatches) {
  int runs = 0;
  Task task("shortening the trace", most_shrinking_runs);
  for (std::size_t stretch = trace.size() / 2; stretch > 0 && runs < most_shrinking_runs;) {
    const std::size_t before = trace.size();
    for (std::size_t end = trace.size();
         end >= stretch && trace.size() > stretch && runs < most_shrinking_runs;
         end -= stretch, ++runs) {
      std::vector<Content> shorter = trace;
      shorter.erase(shorter.begin() + (end - stretch), shorter.begin() + end);
      task.advance();
      if (mismatches(shorter)) {
        trace = std::move(shorter);
      }
    }
    stretch = std::min(stretch == 1 && trace.size() < before ? 1 : stretch / 2, trace.size() / 2);
  }
  return trace;
}

class ExactAudit {
 public:
  ExactAudit(const CacheSystem& base, const Simulator& simulator, const AuditOptions& options)
      : base_(base), simulator_(simulator), options_(options) {
    for (const CacheSystem& system : candidate_scenarios(base, options, true)) {
      for (std::size_t run = 0; run < trace_lengths.size() && is_deterministic(system); ++run) {
        const Streams streams = audit_streams(options, cases_.size(), run);
        // The longest must fill the cache several times over, whatever its size.
        const std::size_t length = trace_lengths.at(run) + (run == 2 ? 20 * system.slots(0) : 0);
        cases_.push_back(
            {system, trace_from(streams, system.popularity(), length), seed_from(streams)});
      }
    }
  }

  Audit run() {
    Task task("running on traces", cases_.size());
    cases_[0].reading = ask(cases_[0], cases_[0].trace);
    parallel_for(cases_.size() - 1, options_.threads, [&](std::size_t i) {
      cases_[i + 1].reading = ask(cases_[i + 1], cases_[i + 1].trace);
      task.advance();
    });
    std::ranges::for_each(cases_, [&](const TraceCase& one) { precision_.add(one.reading); });
    Audit result;
    const TraceCase* shortest_failure = nullptr;
    double coarsest = 0;
    for (const TraceCase& one : cases_) {
      const double expected = value_on(one.system, one.trace, options_.reports);
      const bool pass = matches(one.reading, expected);
      coarsest = std::max(coarsest, 2 * precision_.rounding_of(one.reading));
      result.checks.push_back({.engine = "program",
                               .metric = options_.reports,
                               .variant = scenario_label(one.system),
                               .runs = fmt::format("a trace of {}", one.trace.size()),
                               .test = "exact match",
                               .exact = expected,
                               .value = one.reading.value,
                               .p_value = pass ? 1.0 : 0.0,
                               .detectable = 2 * precision_.rounding_of(one.reading),
                               .pass = pass});
      if (!pass &&
          (shortest_failure == nullptr || one.trace.size() < shortest_failure->trace.size())) {
        shortest_failure = &one;
      }
    }
    if (shortest_failure != nullptr) {
      result.verdict = Verdict::fail;
      result.reason =
          fmt::format("On {} of {} traces the program's answer is not the exact one.",
                      std::ranges::count(result.checks, false, &Check::pass), cases_.size());
      result.counterexample = counterexample_from(*shortest_failure);
      result.diagnosis = diagnosis_from(known_faults(base_, true),
                                        [&](const Fault& fault) { return fits(fault); });
    } else if (coarsest > 1.001 * options_.resolution) {
      result.reason = fmt::format(
          "Nothing disagrees, but the program prints only to within {:.2g}. Make it print more "
          "digits.",
          coarsest);
    } else {
      result.verdict = Verdict::pass;
      result.reason =
          fmt::format("All {} traces give the exact answer, to the digits printed.", cases_.size());
    }
    return result;
  }

 private:
  Reading ask(const TraceCase& one, const std::vector<Content>& trace) const {
    return simulator_({one.system, trace.size(), one.seed, trace});
  }

  bool matches(const Reading& reading, double expected) const {
    return std::abs(reading.value - expected) <= precision_.rounding_of(reading);
  }

  bool fits(const Fault& fault) const {
    return !fault.misbehaviour && std::ranges::all_of(cases_, [&](const TraceCase& one) {
      const CacheSystem faulty = fault.system(one.system);
      return is_deterministic(faulty) &&
             matches(one.reading, fault.printed(value_on(faulty, one.trace, options_.reports)));
    });
  }

  Audit::Counterexample counterexample_from(const TraceCase& failure) const {
    double reported = failure.reading.value;
    const std::vector<Content> trace =
        shrunk(failure.trace, [&](const std::vector<Content>& shorter) {
          try {
            const Reading reading = ask(failure, shorter);
            const bool wrong =
                !matches(reading, value_on(failure.system, shorter, options_.reports));
            reported = wrong ? reading.value : reported;
            return wrong;
          } catch (const NoAnswer&) {
            return false;  // A program that cannot cope with so short a trace shows nothing on it.
          }
        });
    return {failure.system, trace, value_on(failure.system, trace, options_.reports), reported};
  }

  const CacheSystem& base_;
  const Simulator& simulator_;
  const AuditOptions& options_;
  std::vector<TraceCase> cases_;
  PrintedPrecision precision_;
};

}  // namespace

double value_on(const CacheSystem& system, std::span<const Content> trace,
                const std::string& metric, std::uint32_t draw) {
  CacheBank caches(system, {});
  CacheTally tally{.requests = trace.size(), .held = std::vector<std::uint64_t>(caches.size())};
  for (const Content content : trace) {
    bool answered = false;
    for (std::size_t k = 0; k < caches.size(); ++k) {
      const bool hit = caches[k].request(content, draw);
      ++(hit ? tally.held[k] : tally.fetches);
      answered |= hit;
    }
    tally.user_hits += answered ? 1 : 0;
  }
  const std::vector<Measure> metrics = cache_metrics(caches.size());
  return tally.report().values.at(std::ranges::find(metrics, metric, &Measure::name) -
                                  metrics.begin());
}

Audit audit_exactly(const CacheSystem& base, const Simulator& simulator,
                    const AuditOptions& options) {
  return ExactAudit(base, simulator, options).run();
}

}  // namespace cachechain
