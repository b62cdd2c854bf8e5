#include "src/formulas/characteristic_time.hpp"

#include <fmt/format.h>

#include <boost/math/tools/toms748_solve.hpp>

#include "base/task.hpp"
#include "cachechain/base/errors.hpp"

namespace cachechain {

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

}  // namespace cachechain
