#include "src/approximation/layout_errors.hpp"

#include <cmath>

namespace cachechain {

std::optional<double> error_of_network(const NetworkSystem& /*system*/) { return std::nullopt; }
std::optional<double> error_with_slow_origin(const CacheSystem& /*system*/) { return std::nullopt; }
std::optional<double> relative_error_with_delays(const CacheSystem& /*system*/) {
  return std::nullopt;
}

double stated_error(double error) {
  if (error <= 0) {
    return 0;
  }
  // The nudge keeps an error that already has two digits as it is.
  const double scale = std::pow(10, 1 - std::floor(std::log10(error)));
  return std::ceil(error * scale - 1e-6) / scale;
}

void mark_as_approximate(Solution& solution) {
  solution.method = "approximate";
  solution.exact = false;
  for (Value& metric : solution.metrics) {
    metric = {.name = metric.name, .value = metric.value};
  }
}

}  // namespace cachechain
