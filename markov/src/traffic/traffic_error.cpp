#include "src/traffic/traffic_error.hpp"

#include <algorithm>
#include <optional>

#include "models/policy_facts.hpp"

namespace cachechain {
namespace {

std::optional<double> lone_error_under_traffic(const Traffic& traffic, const Cache& cache) {
  constexpr double usual_error = 0.005;
  constexpr double of_slru_in_bytes = 0.02;
  constexpr double of_sieve = 0.05;
  const PolicyFacts& facts = facts_of(cache.policy);
  const std::string_view kind = facts.kind;
  const bool counts_bytes = traffic.setup().counts_bytes;
  const double least_contents =
      kind == "slru" ? std::max(50 * facts.parameter_or_zero(), 100.0) : 100;
  const bool is_small =
      cache.capacity < least_contents * traffic.fitting_sizes(cache.capacity).typical_byte();
  const bool rarely_admits = kind == "qlru" && facts.parameter_or_zero() < 0.1;
  // In bytes, ARC's target moves too slowly to find its balance in any run.
  if (is_small || rarely_admits || (kind == "arc" && counts_bytes)) {
    return std::nullopt;
  }
  if (kind == "sieve") {
    return of_sieve;
  }
  return kind == "slru" && counts_bytes ? of_slru_in_bytes : usual_error;
}

}  // namespace

std::map<std::string, double> errors_under_traffic(const Traffic& traffic,
                                                   std::span<const Cache> caches) {
  constexpr double of_pair = 0.01;
  double largest = caches.size() == 2 ? of_pair : 0;
  for (const Cache& cache : caches) {
    const std::optional<double> own = lone_error_under_traffic(traffic, cache);
    if (!own || caches.size() > 2) {
      return {};
    }
    largest = std::max(largest, *own);
  }
  return {{"user_miss", largest}, {"user_hit", largest}};
}

}  // namespace cachechain
