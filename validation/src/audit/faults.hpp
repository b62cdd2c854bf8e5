#pragma once

#include <functional>
#include <string>
#include <vector>

#include "cachechain/validation/audit.hpp"
#include "validation/audit/faulty_chain.hpp"

namespace cachechain {

/// A fault is ruled out by a disagreement as unlikely as this.
constexpr double fit_level = 1e-5;

/// A known way to get a simulator wrong, as what the simulator then really runs.
struct Fault {
  std::string name;
  std::function<CacheSystem(const CacheSystem&)> system = [](const CacheSystem& given) {
    return given;
  };
  /// Where no system describes it. Given the capacity, as the stuck slots may depend on that.
  std::function<Misbehaviour(std::size_t)> misbehaviour;
  /// It prints 1 − the metric, or 100 times the metric.
  std::function<double(double)> printed = [](double value) { return value; };
};

struct CapacityFault {
  using Change = std::function<std::size_t(std::size_t)>;

  std::string name;
  /// From the capacity that a cache is told to the one that it has.
  Change change;
};

std::vector<CapacityFault> capacity_faults();
/// Among those without a parameter, or if none fits, the first few with one of up to 256.
std::vector<Policy> deterministic_policies_that(const std::function<bool(Policy)>& fit);
Fault with_policy(Policy policy);
std::vector<Fault> stuck_slot_faults();
/// The faults that a simulator of this kind of system can have. Some share a name. Where the
/// answers are judged `by_counts`, the deterministic policies are left to the caller.
std::vector<Fault> known_faults(const CacheSystem& base, bool by_counts);

/// As "clock or sieve", with at most three named.
std::string either_of(const std::vector<Policy>& policies);
/// The diagnosis for a cache that is one of these, at every capacity or only from some.
std::string behaves_as(const std::vector<Policy>& policies, std::size_t from_capacity = 0);

/// What a simulator with the fault reports for a scenario; none if that cannot be worked out.
std::optional<Prediction> predict_with(const Fault& fault, const CacheSystem& scenario,
                                       const std::string& metric, bool may_simulate);

/// Adds the name of each fault that fits to the diagnosis, as soon as it is found.
void name_faults(const std::vector<Fault>& faults, const std::function<bool(const Fault&)>& fits,
                 Audit& result);

}  // namespace cachechain
