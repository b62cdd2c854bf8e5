#include "src/formulas/characteristic_time.hpp"

#include <fmt/format.h>

#include <boost/math/tools/toms748_solve.hpp>

#include "base/task.hpp"
#include "cachechain/base/errors.hpp"

namespace cachechain {
namespace {

// Bennett's bound on the logarithm of the probability that the number of distinct contents
// requested by time t is `count` or further from its mean.
double log_tail_bound(const Popularity& popularity, double t, double count) {
  long double mean = 0;
  double variance = 1e-300;
  Pace pace(0);
  for (const double q : popularity.probabilities()) {
    pace.step();
    const double seen = lru_occupancy(q * t);
    mean += seen;
    variance += seen * (seen < 0.5 ? 1 - seen : std::exp(-q * t));
  }
  const double distance = std::abs(static_cast<double>(mean - count));
  return distance - (variance + distance) * std::log1p(distance / variance);
}

}  // namespace

double characteristic_time(const Popularity& popularity, double held, double (*occupancy)(double)) {
  double rarest = 1;
  for (const double q : popularity.probabilities()) {
    rarest = q > 0 ? std::min(rarest, q) : rarest;
  }
  constexpr double usual_passes = 16;
  const Task task("finding the characteristic time", usual_passes * popularity.size());
  Pace pace;
  const auto excess = [&](double log_time) {
    const double time = std::exp(log_time);
    long double sum = -held;
    for (const double q : popularity.probabilities()) {
      pace.step();
      sum += occupancy(q * time);
    }
    return static_cast<double>(sum);
  };
  const double enough = 2 * held / (popularity.requested() - held) + 2;
  std::uintmax_t iterations = 200;
  const auto [low, high] = boost::math::tools::toms748_solve(
      excess, std::log(held / 2), std::log(enough / rarest),
      [](double a, double b) { return b - a < 1e-12; }, iterations);
  const double root = (low + high) / 2;
  if (!(std::abs(excess(root)) <= 1e-9 * held)) {
    throw NoAnswer(fmt::format("no characteristic time was found that fills a cache of {}", held));
  }
  return std::exp(root);
}

std::pair<double, double> filling_window(const Popularity& popularity, std::size_t count) {
  constexpr double negligible = -36;
  const double centre = characteristic_time(popularity, count, lru_occupancy);
  // Bennett's bound usually gets there at some 17 times the first distance, after 20 passes a side.
  Task task("finding the span of the integral", 40);
  const auto edge = [&](double direction) {
    double distance = 0.5 / std::sqrt(count);
    while (log_tail_bound(popularity, centre * std::exp(direction * distance), count) >
           negligible) {
      distance += std::min(0.15 * distance, 1.0);
      task.advance();
    }
    return centre * std::exp(direction * distance);
  };
  return {edge(-1), edge(1)};
}

}  // namespace cachechain
