#include <cmath>

#include "models/cache_structure.hpp"
#include "src/approximation/paths/parallel_paths.hpp"
#include "src/layouts/slow_origin.hpp"

namespace cachechain {
namespace {

/// The places of a path's counts. Each kind of cache then has the requests that found it holding
/// the content.
enum SlowOriginCount : std::uint8_t {
  asked_count,
  missed_count,
  delayed_count,
  wait_count,
  fetched_count,
  first_held_count
};

/// One content's requests, which are sent to every cache.
class SlowOriginPath {
 public:
  SlowOriginPath(const CacheSystem& system, const PathProblem& problem, const PathContent& content)
      : system_(system),
        kind_of_(problem.kind_of),
        content_(content),
        mean_fetch_(system.slow_origin()->fetch_time.value() * system.request_rate().value()),
        fetch_ends_(system.caches().size(), HUGE_VAL) {}

  void operator()(double duration) {
    double now = content_.draws.exponential() / content_.q;
    while (now < duration) {
      finish_fetches(now);
      serve(now);
      now += content_.draws.exponential() / content_.q;
    }
    finish_fetches(duration);
    std::ranges::for_each(fetch_ends_, [&](double& end) { end -= duration; });
  }

 private:
  double new_fetch() const {
    ++content_.counts[fetched_count];
    return mean_fetch_ * content_.draws.of_law(system_.slow_origin()->law);
  }

  void finish_fetches(double now) {
    for (std::size_t k = 0; k < fetch_ends_.size(); ++k) {
      if (fetch_ends_[k] <= now) {
        content_.places.request(k, std::exchange(fetch_ends_[k], HUGE_VAL));
      }
    }
  }

  void serve(double now) {
    bool is_hit = false;
    bool joins_fetch = false;
    double wait = HUGE_VAL;
    for (std::size_t k = 0; k < fetch_ends_.size(); ++k) {
      const bool is_held = content_.places.holds(k, now);
      content_.counts[first_held_count + kind_of_[k]] += is_held ? 1 : 0;
      if (content_.draws.uniform() >= system_.caches()[k].delivery.value()) {
        continue;
      }
      if (is_held) {
        content_.places.request(k, now);
        is_hit = true;
      } else if (fetch_ends_[k] < HUGE_VAL) {
        joins_fetch = true;
        wait = std::min(wait, fetch_ends_[k] - now);
      } else {
        const double length = new_fetch();
        fetch_ends_[k] = now + length;
        wait = std::min(wait, length);
      }
    }
    ++content_.counts[asked_count];
    if (!is_hit) {
      ++content_.counts[missed_count];
      content_.counts[delayed_count] += joins_fetch ? 1 : 0;
      content_.counts[wait_count] += wait < HUGE_VAL ? wait : new_fetch();
    }
  }

  const CacheSystem& system_;
  const std::vector<std::size_t>& kind_of_;
  PathContent content_;
  /// In requests of the whole system.
  double mean_fetch_;
  /// By cache, and infinite while it has no fetch under way.
  std::vector<double> fetch_ends_;
};

}  // namespace

std::pair<Solution, double> follow_behind_slow_origin(const CacheSystem& system,
                                                      const SolveOptions& options) {
  PathProblem problem = path_problem_of(system);
  problem.counts = first_held_count + problem.kinds.size();
  problem.path_of = [&](const PathContent& content) {
    return SlowOriginPath(system, problem, content);
  };
  const PathAnswer answer = follow_and_tune(problem, options);

  const std::vector<double>& means = answer.means;
  const double missed = std::min(means[missed_count], 1.0);
  const double wait = means[wait_count] / system.request_rate().value();
  Solution solution{.metrics = {{"user_miss", missed},
                                {"user_hit", 1 - missed},
                                {"delayed_hit", means[delayed_count]},
                                {"response_time", system.slow_origin()->hit_time.value() + wait}},
                    .characteristic_times = answer.times};
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    const std::size_t kind = problem.kind_of[k];
    solution.metrics.push_back({cache_hit_name(k), means[first_held_count + kind] /
                                                       std::ranges::count(problem.kind_of, kind)});
  }
  solution.metrics.push_back({"origin_load", means[fetched_count]});
  return {solution, answer.excess_noise};
}

}  // namespace cachechain
