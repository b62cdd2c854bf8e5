#include "src/approximation/workload_error.hpp"

#include <cmath>

#include "models/cache_structure.hpp"

namespace cachechain {

std::optional<WorkloadErrors> workload_errors(const CacheSystem& /*system*/) {
  return std::nullopt;
}

void state_workload_errors(const CacheSystem& system, const CacheList& storing,
                           WorkloadErrors of_user, double noise, Solution& solution) {
  // The noise is rounded up to the four decimals that errors are stated in.
  const auto with_noise = [&](double error) {
    return (std::round(1e4 * error) + std::ceil(1e4 * noise)) / 1e4;
  };
  solution.measured_error = with_noise(of_user.of_requests);
  std::map<std::string, double>& errors = solution.measured_errors;
  errors = {{"user_miss", *solution.measured_error}, {"user_hit", *solution.measured_error}};
  if (!system.demand().sizes.empty()) {
    errors["byte_miss"] = with_noise(of_user.of_bytes);
  }
  double of_load = 0;
  for (const std::size_t k : storing) {
    const std::optional<WorkloadErrors> own = workload_errors(subsystem(system, {k}));
    if (!own) {
      return;
    }
    errors[cache_hit_name(k)] = own->of_requests;
    of_load += system.caches()[k].delivery.value() * own->of_requests;
  }
  errors["origin_load"] = of_load;
}

}  // namespace cachechain
