#include "src/approximation/paths/parallel_paths.hpp"

#include <fmt/format.h>

#include "src/approximation/approximation.hpp"

namespace cachechain {

PathProblem path_problem_of(const CacheSystem& system) {
  const std::vector<Cache>& caches = system.caches();
  const double sent = system.routing() == Routing::all ? 1 : 1.0 / caches.size();
  PathProblem problem{.popularity = system.popularity(), .visits = sent * caches.size()};
  for (std::size_t k = 0; k < caches.size(); ++k) {
    if (const std::size_t first = std::ranges::find(caches, caches[k]) - caches.begin();
        first < k) {
      problem.kind_of.push_back(problem.kind_of[first]);
      continue;
    }
    const double share = sent * caches[k].delivery.value();
    problem.kind_of.push_back(problem.kinds.size());
    problem.kinds.push_back({caches[k].policy, share > 0 ? caches[k].capacity : 0, share});
    problem.requests_to_spread = std::max(problem.requests_to_spread, share > 0 ? 1 / share : 0);
  }
  for (std::size_t k = 0; k < caches.size() && system.routing() == Routing::all; ++k) {
    for (std::size_t other = 0; other < k; ++other) {
      problem.pair_if_alike(k, other);
    }
  }
  return problem;
}

std::optional<std::string> why_not_followed(const CacheSystem& system) {
  for (const Cache& cache : system.caches()) {
    if (std::optional<std::string> reason = why_not_followed(cache, system.popularity())) {
      return reason;
    }
    if (cache.delivery.value() == 0 && system.start().kind != Start::Kind::empty) {
      return "the approximation does not cover the starting contents of a cache that no request "
             "reaches";
    }
  }
  if (system.caches().size() > most_approximated_caches) {
    return fmt::format("the approximation takes at most {} caches", most_approximated_caches);
  }
  return std::nullopt;
}

}  // namespace cachechain
