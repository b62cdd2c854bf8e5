#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cachechain/models/cache_system.hpp"

namespace cachechain {

/// A rate this large stands for "at once" in a scenario, since not every program reads "inf".
constexpr double practically_instant = 1e6;

/// What a simulator's runs should average.
struct Prediction {
  double value = 0;
  double error = 0;
  /// Where runs settle on different values: all of these.
  std::vector<double> classes;
  /// The value comes from this library's event simulator, for want of an exact one.
  bool simulated = false;
  bool depends_on_start = false;
};

/// So many make a simulated value about three times as precise as an audit's runs.
constexpr std::uint64_t precise_requests = 2'560'000;

/// With delays and no exact answer, it simulates so many requests, if any. None where the metric
/// cannot be had within a few seconds.
std::optional<Prediction> predict(const CacheSystem& system, const std::string& metric,
                                  std::uint64_t simulated_requests);
/// Only what a formula or a small chain gives in a fraction of a second.
std::optional<Prediction> predict_cheaply(const CacheSystem& system, const std::string& metric);

/// How a right simulator's runs of n requests scatter and are biased.
struct RunBehaviour {
  /// n times the variance of a run.
  double variance = 0;
  /// A bound on n times the bias of a run that starts cold and has no warm-up.
  double cold_bias = 0;
  double clump = 8;
};

RunBehaviour behaviour_of(const CacheSystem& system, const std::string& metric,
                          const Prediction& truth);

}  // namespace cachechain
