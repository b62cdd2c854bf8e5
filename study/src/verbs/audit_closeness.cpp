#include "src/verbs/audit_closeness.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "formats/output/json.hpp"

namespace cachechain {
namespace {

/// Nobody would call a simulator an approximation if it is further off, so no second audit is spent
/// on it.
constexpr double widest_within_tried = 0.05;

constexpr double usual_within = 0.01;

double difference_in(const Check& check) { return std::abs(check.value - check.exact); }

/// `within` is the difference, rounded up to two digits.
std::optional<Closeness> closeness_in(const Audit& audit, const std::string& metric) {
  std::optional<Closeness> closeness;
  for (const Check& check : audit.checks) {
    if (check.metric == metric &&
        (!closeness || difference_in(check) > difference_in(closeness->furthest))) {
      closeness = {check};
    }
  }
  if (closeness && difference_in(closeness->furthest) > 0) {
    const double difference = difference_in(closeness->furthest);
    const double unit = std::pow(10, std::floor(std::log10(difference)) - 1);
    closeness->within = std::stod(fmt::format("{:.2g}", std::ceil(difference / unit) * unit));
  }
  return closeness;
}

}  // namespace

Message Closeness::message() const {
  const Remedy allowance{"within", fmt::format("{}", within)};
  Message outcome = "That is too large a difference for an approximation of the policy, so " +
                    Remedy{"within"} + " was not tried.";
  if (verdict == Verdict::pass) {
    outcome =
        "If the program is only meant to approximate the policy, allow that difference with " +
        allowance + ", and the audit passes.";
  } else if (verdict == Verdict::fail) {
    outcome = "Even with " + allowance + " the audit fails.";
  } else if (verdict) {
    outcome = "With " + allowance + " the audit is inconclusive.";
  }
  return format_message(
      "The program's {} differs from the right one by up to {:.2g}: it is {:.4g} against {:.4g}, "
      "for {}. {}",
      furthest.metric == "miss_ratio" ? "miss ratio on independent requests" : furthest.metric,
      difference_in(furthest), furthest.value, furthest.exact, furthest.variant, outcome);
}

Json Closeness::json() const {
  return {{"metric", furthest.metric},
          {"difference", difference_in(furthest)},
          {"scenario", furthest.variant},
          {"within", within},
          {"verdict", verdict ? Json(name_of(*verdict)) : Json()}};
}

// A stream passes outright if its ratio is within the allowance. So one audit with the widest
// allowance gives the verdict for every value that covers the differences that it saw.
std::optional<Closeness> closeness_of_cache(const AuditWithin& audit_within) {
  constexpr double widest_within = 0.99;
  const Audit lenient = audit_within(widest_within);
  std::optional<Closeness> closeness = closeness_in(lenient, "miss_ratio");
  if (closeness) {
    closeness->within = std::min(closeness->within, widest_within);
    closeness->verdict = lenient.verdict;
  }
  return closeness;
}

std::optional<Closeness> closeness_of_simulator(const Audit& failed, const std::string& metric,
                                                const AuditWithin& audit_within) {
  std::optional<Closeness> closeness = closeness_in(failed, metric);
  if (!closeness) {
    return std::nullopt;
  }
  // On a short trace one wrong answer is a large share, and --within judges long runs instead.
  if (closeness->furthest.test == "exact match") {
    closeness->within = std::min(closeness->within, usual_within);
  }
  if (closeness->within <= widest_within_tried) {
    closeness->verdict = audit_within(closeness->within).verdict;
  }
  return closeness;
}

}  // namespace cachechain
