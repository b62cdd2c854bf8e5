#include "src/traffic/traffic_error.hpp"

#include <algorithm>

namespace cachechain {

std::map<std::string, double> errors_under_traffic(const Traffic& traffic,
                                                   std::span<const Cache> caches) {
  constexpr double least_contents = 100;
  constexpr double of_one_cache = 0.005;
  constexpr double of_pair = 0.01;
  const bool is_measured =
      caches.size() <= 2 && std::ranges::all_of(caches, [&](const Cache& cache) {
        return cache.capacity >=
               least_contents * traffic.fitting_sizes(cache.capacity).typical_byte();
      });
  if (!is_measured) {
    return {};
  }
  const double error = caches.size() == 1 ? of_one_cache : of_pair;
  return {{"user_miss", error}, {"user_hit", error}};
}

}  // namespace cachechain
