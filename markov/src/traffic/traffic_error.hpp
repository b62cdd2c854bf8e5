#pragma once

#include <map>
#include <span>
#include <string>

#include "models/traffic/traffic.hpp"

namespace cachechain {

/// By metric, the most that the approximation has differed from simulations of the same fitted
/// traffic, on systems like this one. Empty where such systems were not measured.
/// docs/validation.md has the measurements.
std::map<std::string, double> errors_under_traffic(const Traffic& traffic,
                                                   std::span<const Cache> caches);

}  // namespace cachechain
