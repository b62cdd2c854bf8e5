#include "src/traffic/joint_gaps.hpp"

#include <cmath>

#include "base/task.hpp"
#include "src/approximation/stages/fixed_draws.hpp"

namespace cachechain {
namespace {

double saved_in_class(const TrafficClass& content, std::span<const LossyTable> caches,
                      double requests, FixedDraws& draws) {
  std::vector<TablePlace> places;
  double now = 0;
  int phases_left = 0;
  double saved = 0;
  Pace pace(0);
  for (std::size_t request = 0; request < requests; ++request) {
    pace.step(caches.size());
    if (phases_left == 0) {
      phases_left = content.life.phases;
      now = 0;
      places.clear();
      for (const LossyTable& cache : caches) {
        places.emplace_back(cache, 1);
      }
    }
    // The losses of this very request are averaged over, which lowers the noise.
    double first_misses = 1;
    double others_miss = 1;
    for (std::size_t k = 0; k < caches.size(); ++k) {
      places[k].run_until(now, HUGE_VAL, draws, [](auto&&... /*stay*/) {});
      const double misses = places[k].is_held() ? 1 - caches[k].delivery : 1;
      if (k == 0) {
        first_misses = misses;
      } else {
        others_miss *= misses;
      }
      places[k].request(draws);
    }
    saved += first_misses * (1 - others_miss);
    phases_left -= draws.uniform() < content.life.phase_end ? 1 : 0;
    if (phases_left > 0) {
      now += content.gaps.quantile(draws.uniform());
    }
  }
  return saved / std::ceil(requests);
}

}  // namespace

std::vector<double> saved_by_others(const Traffic& traffic, std::span<const LossyTable> caches) {
  // These leave a noise of about 0.0003 in the user miss.
  constexpr double requests_in_all = 2e6;
  constexpr double least_requests = 4000;
  const Task task("following the contents through the caches", 0);
  std::vector<double> saved;
  for (const TrafficClass& one : traffic.classes()) {
    FixedDraws draws(saved.size());
    saved.push_back(
        saved_in_class(one, caches, std::max(one.share * requests_in_all, least_requests), draws));
  }
  return saved;
}

}  // namespace cachechain
