#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "base/task.hpp"
#include "base/text.hpp"
#include "models/policy_facts.hpp"
#include "src/audit/faults.hpp"
#include "src/audit/outcomes.hpp"
#include "src/audit/trace_cases.hpp"

namespace cachechain {
namespace {

constexpr std::size_t longest_short_trace = 14'000;

/// A case with what the ways of counting need to know of it.
struct Tallied {
  const TraceCase* one;
  /// The outcomes of the first i requests, summed.
  std::vector<double> sums;
  /// The places of the contents' first requests.
  std::vector<std::size_t> firsts;

  std::size_t length() const { return one->trace.size(); }
  std::size_t fills() const { return std::min(one->system.slots(0), firsts.size()); }
  /// NaN where nothing is left to count.
  double after(std::size_t warmup) const {
    return warmup < length() ? (sums.back() - sums[warmup]) / (length() - warmup) : std::nan("");
  }
};

class CountDiagnosis {
 public:
  CountDiagnosis(const std::string& metric, const std::vector<TraceCase>& cases) : metric_(metric) {
    std::ranges::transform(cases, std::back_inserter(order_), [](const auto& one) { return &one; });
    std::ranges::stable_sort(order_, {}, [](const TraceCase* one) {
      return std::tuple(one->trace.size() > longest_short_trace, one->is_right(),
                        one->trace.size());
    });
  }

  bool fits(const Fault& fault) const {
    if (fault.misbehaviour) {
      return false;
    }
    const CacheSystem first = fault.system(order_.front()->system);
    return is_deterministic(first) ? gives_counts(fault, 0) : gives_counts_by_chance(fault);
  }

  /// The policy that it turns into from the least capacity at which it is wrong.
  std::optional<std::string> later_policy() const {
    std::size_t first_wrong = SIZE_MAX;
    for (const TraceCase* one : order_) {
      first_wrong = one->is_right() ? first_wrong : std::min(first_wrong, one->system.slots(0));
    }
    const std::vector<Policy> later = deterministic_policies_that(
        [&](Policy policy) { return gives_counts(with_policy(policy), first_wrong); });
    const bool is_right_below = std::ranges::any_of(order_, [&](const TraceCase* one) {
      return one->system.slots(0) < first_wrong &&
             !one->matches(later.empty() ? one->expected : value_with(with_policy(later[0]), *one));
    });
    return later.empty() ? std::nullopt
                         : std::optional(behaves_as(later, is_right_below ? first_wrong : 0));
  }

  std::optional<std::string> id_cut() const {
    const auto gives_count = [&](const TraceCase* one) {
      std::vector<Content> trace = one->trace;
      std::ranges::for_each(trace, [](Content& content) { content %= 65'536; });
      return trace == one->trace ? one->is_right()
                                 : one->matches(value_on(one->system, trace, metric_));
    };
    return std::ranges::all_of(order_, gives_count) ? std::optional("ids are cut to 16 bits")
                                                    : std::nullopt;
  }

  std::optional<std::string> way_of_counting() {
    std::ranges::transform(order_, std::back_inserter(tallies_),
                           [&](const TraceCase* one) { return tally(*one); });
    for (const auto& [convention, what] : {std::pair{ColdMisses::dropped, "not counted"},
                                           {ColdMisses::taken_for_hits, "counted as hits"}}) {
      for (const bool all : {true, false}) {
        if (counts_so([&](const Tallied& one) {
              return as_reported(convention, one.one->system, metric_, one.after(0),
                                 1.0 * (all ? one.firsts.size() : one.fills()) / one.length());
            })) {
          return fmt::format("cold misses are {}: {}", what,
                             all ? "each content's first request" : "those that fill the cache");
        }
      }
    }
    const std::optional<std::string> warmup = discarded_warmup();
    return warmup ? std::optional("a warm-up is discarded: " + *warmup) : std::nullopt;
  }

 private:
  double value_with(const Fault& fault, const TraceCase& one, std::uint64_t replica = 0) const {
    return fault.printed(value_on(fault.system(one.system), one.trace, metric_,
                                  {one.seed, replica, StreamFamily::audit}));
  }

  bool gives_counts(const Fault& fault, std::size_t least_capacity) const {
    return std::ranges::all_of(order_, [&](const TraceCase* one) {
      return one->system.slots(0) < least_capacity || one->matches(value_with(fault, *one));
    });
  }

  // Each answer must lie among those that the fault gives, and together they must be centred.
  bool gives_counts_by_chance(const Fault& fault) const {
    constexpr std::size_t replicas = 24;

    std::vector<double> scores;
    bool explains = false;
    for (const TraceCase* one : order_) {
      if (one->trace.size() > longest_short_trace) {
        break;
      }
      std::vector<double> values(replicas);
      std::ranges::generate(
          values, [&, replica = 0]() mutable { return value_with(fault, *one, replica++); });
      const Interval mean = interval_of("", values, 0.5);
      const double error = std::hypot(mean.standard_error * std::sqrt(replicas + 1), one->rounding,
                                      0.3 / one->trace.size());
      scores.push_back((one->reported - mean.value) / error);
      explains |= !one->is_right();
      if (std::abs(scores.back()) > 6) {
        return false;
      }
    }
    return explains &&
           std::abs(std::reduce(scores.begin(), scores.end())) <= 4.5 * std::sqrt(scores.size());
  }

  Tallied tally(const TraceCase& one) const {
    Tallied tallied{.one = &one, .sums = {0}};
    std::vector<bool> seen(one.system.contents());
    for (const std::uint32_t outcome : outcomes_on(one.system, one.trace, metric_)) {
      const std::size_t at = tallied.sums.size() - 1;
      if (!seen[one.trace[at]]) {
        seen[one.trace[at]] = true;
        tallied.firsts.push_back(at);
      }
      tallied.sums.push_back(tallied.sums.back() + outcome);
    }
    return tallied;
  }

  /// A trace that leaves nothing to count may get any answer, but three wrong ones must be met.
  bool counts_so(const std::function<double(const Tallied&)>& value_of) const {
    int explained = 0;
    return std::ranges::all_of(tallies_,
                               [&](const Tallied& tallied) {
                                 const double value = value_of(tallied);
                                 explained += std::isfinite(value) && !tallied.one->is_right();
                                 return !std::isfinite(value) || tallied.one->matches(value);
                               }) &&
           explained >= 3;
  }

  std::optional<std::string> discarded_warmup() const {
    if (counts_so([](const Tallied& one) {
          return one.after(one.fills() > 0 ? one.firsts[one.fills() - 1] + 1 : 0);
        })) {
      return "the requests until the cache is full";
    }
    for (std::size_t step = 1; step < 100; ++step) {
      if (counts_so([&](const Tallied& one) { return one.after(one.length() * step / 100); })) {
        return fmt::format("the first {}% of the requests", step);
      }
      if (counts_so([&](const Tallied& one) { return one.after(one.length() / (step + 1)); })) {
        return fmt::format("the first 1/{} of the requests", step + 1);
      }
      if (counts_so(
              [&](const Tallied& one) { return one.after(step * one.one->system.slots(0)); })) {
        return fmt::format("{} for each place in the cache", counted(step, "request"));
      }
    }
    for (std::size_t count = 1; count <= 50'000; count += count < 5000 ? 1 : 1000) {
      if (counts_so([&](const Tallied& one) { return one.after(count); })) {
        return "the first " + counted(count, "request");
      }
    }
    return std::nullopt;
  }

  const std::string& metric_;
  /// Short and wrong ones first, as they refute most explanations at once.
  std::vector<const TraceCase*> order_;
  std::vector<Tallied> tallies_;
};

}  // namespace

void diagnose_by_counts(const CacheSystem& base, const std::string& metric,
                        const std::vector<TraceCase>& cases, Audit& result) {
  const Task task("looking for the fault", 0);
  CountDiagnosis search(metric, cases);
  result.diagnosis = search.later_policy();
  result.diagnosis = result.diagnosis ? result.diagnosis : search.id_cut();
  result.diagnosis = result.diagnosis ? result.diagnosis : search.way_of_counting();
  // Static may be only another name for a fault that follows.
  if (!result.diagnosis || result.diagnosis->ends_with("never stored")) {
    name_faults(
        known_faults(base, true), [&](const Fault& fault) { return search.fits(fault); }, result);
  }
}

}  // namespace cachechain
