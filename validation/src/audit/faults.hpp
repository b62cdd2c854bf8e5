#pragma once

#include <functional>
#include <string>
#include <vector>

#include "validation/audit/faulty_chain.hpp"

namespace cachechain {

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

/// The faults that a simulator of this kind of system can have. Some share a name.
/// Only `by_counts` on traces can all policies be told apart: their means lie too close together.
std::vector<Fault> known_faults(const CacheSystem& base, bool by_counts);

/// What a simulator with the fault reports for a scenario; none if that cannot be worked out.
std::optional<Prediction> predict_with(const Fault& fault, const CacheSystem& scenario,
                                       const std::string& metric, bool may_simulate);

/// The distinct names of the faults that fit, as one sentence.
std::optional<std::string> diagnosis_from(const std::vector<Fault>& faults,
                                          const std::function<bool(const Fault&)>& fits);

}  // namespace cachechain
