#include "src/formulas/characteristic_time.hpp"

#include <fmt/format.h>

#include <boost/math/tools/toms748_solve.hpp>

#include "cachechain/base/errors.hpp"

namespace cachechain {

double lru_characteristic_time(CatalogueNodes nodes, double held) {
  double contents = 0;
  double rate = 0;
  for (const auto& node : nodes) {
    contents += node.count;
    rate += node.count * node.q;
  }
  const auto excess = [&](double log_time) {
    const double time = std::exp(log_time);
    long double sum = -held;
    for (const auto& [q, count] : nodes) {
      sum += count * lru_occupancy(q * time);
    }
    return static_cast<double>(sum);
  };
  const double enough = 2 * held / (contents - held) + 2;
  std::uintmax_t iterations = 200;
  const auto [low, high] = boost::math::tools::toms748_solve(
      excess, std::log(held / rate / 2), std::log(enough / nodes.front().q),
      [](double a, double b) { return b - a < 1e-12; }, iterations);
  const double root = (low + high) / 2;
  if (!(std::abs(excess(root)) <= 1e-9 * held)) {
    throw NoAnswer(fmt::format("no characteristic time was found that fills a cache of {}", held));
  }
  return std::exp(root);
}

}  // namespace cachechain
