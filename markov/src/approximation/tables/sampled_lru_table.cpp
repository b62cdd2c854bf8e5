#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>

#include "base/task.hpp"
#include "cachechain/base/errors.hpp"
#include "src/approximation/tables/tables.hpp"

namespace cachechain {
namespace {

/// A content's age is the time since its last request. With K draws, one of age a is evicted at the
/// rate K F(a)^(K − 1) m / C, where m is the miss ratio and F(a) the share of the cache that is
/// younger. So sampled LRU is LRU with a random time, whose law this finds.
class EvictionAges {
 public:
  explicit EvictionAges(const TableRequest& request)
      : request_(request), held_(request.lru_count()), lru_time_(request.lru_time()) {}

  /// The law for which the cache is full. A higher miss ratio evicts sooner, so there is one root.
  std::vector<WeightedTime> law() {
    const auto excess = [&](double miss) { return std::log(fullness_at(miss)); };
    constexpr std::uintmax_t most_steps = 300;
    std::uintmax_t steps = most_steps;
    const auto [low, high] = boost::math::tools::bracket_and_solve_root(
        excess, held_ / lru_time_, 2.0, false, boost::math::tools::eps_tolerance<double>(), steps);
    if (!(std::abs(excess((low + high) / 2)) <= 1e-9)) {
      throw NoAnswer(
          "the approximation did not converge: no miss ratio was found that fills the cache; use "
          "simulate");
    }
    return law_;
  }

 private:
  /// The ages are a geometric series from this share of LRU's time, with this ratio.
  static constexpr double least_age = 1e-6;
  static constexpr double age_ratio = 1.005;

  struct AgeStep {
    double age = 0;
    /// The mean number of contents whose age lies between the last step's and this one's.
    double contents = 0;
  };

  double contents_aged(double least, double most) {
    pace_.step(request_.nodes.size());
    if (const TrafficAtCache* arriving = request_.traffic) {
      return arriving->traffic.working_set(most / arriving->delivery) -
             arriving->traffic.working_set(least / arriving->delivery);
    }
    double contents = 0;
    for (const auto& [q, count] : request_.nodes) {
      contents -= count * std::exp(-q * least) * std::expm1(-q * (most - least));
    }
    return contents;
  }

  const AgeStep& age_step(std::size_t step) {
    if (step == steps_.size()) {
      const double last = steps_.empty() ? 0 : steps_.back().age;
      AgeStep next{.age = steps_.empty() ? least_age * lru_time_ : last * age_ratio};
      next.contents = contents_aged(last, next.age);
      steps_.push_back(next);
    }
    return steps_[step];
  }

  /// F(∞), by the midpoint rule. It leaves in `law_` the ages at which contents are evicted.
  double fullness_at(double miss) {
    const double draws = request_.parameter;
    double younger = 0;
    double surviving = 1;
    double last_age = 0;
    law_.clear();
    for (std::size_t step = 0; surviving > 1e-15; ++step) {
      const auto [age, contents] = age_step(step);
      const double midway = std::min(younger + surviving * contents / held_ / 2, 1.0);
      const double rate = draws * std::pow(midway, draws - 1) * miss / held_;
      const double evicted = -surviving * std::expm1(-rate * (age - last_age));
      // Half of them are taken to go at each end of the step.
      law_.push_back({.time = last_age, .weight = evicted / 2});
      law_.push_back({.time = age, .weight = evicted / 2});
      younger += (surviving - evicted / 2) * contents / held_;
      surviving -= evicted;
      last_age = age;
    }
    return younger;
  }

  const TableRequest& request_;
  /// In contents.
  double held_;
  double lru_time_;
  std::vector<AgeStep> steps_;
  std::vector<WeightedTime> law_;
  Pace pace_{0};
};

}  // namespace

FittedTable sampled_lru_table(const TableRequest& request) {
  const std::vector<WeightedTime> law = EvictionAges(request).law();
  StageList cache{.name = "cache", .length = 1.0 * request.capacity};
  set_random_time(cache, law);
  if (request.has_sizes() || request.erasure.any() || request.traffic != nullptr ||
      request.fetches.mean > 0) {
    // These change the mean time, but hardly the shape of its law.
    return fit_times({.lists = {cache}, .stages = {{.restarts = true}}}, request);
  }
  FittedTable fitted{.table = {.lists = {cache}, .stages = {{.restarts = true}}},
                     .loads = {{.length = 1.0 * request.capacity}}};
  for (const auto& node : request.nodes) {
    double miss = 0;
    double hit = 0;
    for (const auto& [age, weight] : law) {
      const double requested = -std::expm1(-node.q * age);
      miss += weight * (1 - requested);
      hit += weight * requested;
    }
    fitted.misses.push_back(miss);
    // As for LRU: the mean time until the content is requested again or evicted.
    fitted.relaxation_times.push_back(hit / node.q);
  }
  return fitted;
}

}  // namespace cachechain
