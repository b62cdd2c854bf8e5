#include "src/output/round_ticks.hpp"

#include <algorithm>
#include <cmath>

#include "base/units.hpp"

namespace cachechain {
namespace {

constexpr std::size_t most_ticks = 9;

/// In rising order.
std::vector<double> round_amounts(Plot::Axis::Quantity quantity) {
  std::vector<double> amounts;
  if (quantity == Plot::Axis::Quantity::bytes) {
    for (int power = 0; power <= 60; ++power) {
      amounts.push_back(std::ldexp(1, power));
    }
    return amounts;
  }
  const auto add_decades = [&](double unit, int first, int last) {
    for (int power = first; power <= last; ++power) {
      for (const double digit : {1, 2, 5}) {
        amounts.push_back(unit * digit * std::pow(10, power));
      }
    }
  };
  add_decades(1, -9, 0);
  amounts.insert(amounts.end(),
                 {10, 30, 60, 120, 300, 600, 1800, 3600, 2 * 3600, 6 * 3600, 12 * 3600});
  add_decades(86'400, 0, 6);
  return amounts;
}

std::vector<double> spread_over(std::vector<double> amounts, double low, double high) {
  std::erase_if(amounts, [&](double amount) { return amount < low || amount > high; });
  std::vector<double> ticks;
  for (std::size_t i = 0; i < amounts.size(); i += (amounts.size() + most_ticks - 1) / most_ticks) {
    ticks.push_back(amounts[i]);
  }
  return ticks;
}

std::vector<double> in_equal_steps(const std::vector<double>& amounts, double low, double high) {
  const auto step = std::ranges::upper_bound(amounts, (high - low) / most_ticks);
  std::vector<double> ticks;
  for (std::size_t i = 0; step != amounts.end() && i < most_ticks; ++i) {
    if (const double tick = (std::ceil(low / *step) + i) * *step; tick <= high) {
      ticks.push_back(tick);
    }
  }
  return ticks;
}

}  // namespace

std::vector<std::pair<double, std::string>> round_ticks(const Plot::Axis& axis, double low,
                                                        double high) {
  if (axis.quantity == Plot::Axis::Quantity::number) {
    return {};
  }
  const auto shown = axis.quantity == Plot::Axis::Quantity::bytes ? shown_bytes : shown_seconds;
  std::vector<std::pair<double, std::string>> ticks;
  for (const double tick :
       (axis.logarithmic ? spread_over(round_amounts(axis.quantity), low, high)
                         : in_equal_steps(round_amounts(axis.quantity), low, high))) {
    ticks.emplace_back(tick, shown(tick));
  }
  if (ticks.size() < 2) {
    ticks.clear();
  }
  return ticks;
}

std::vector<std::pair<double, std::string>> round_ticks(const Plot::Panel& panel) {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  for (const Plot::Series& series : panel.series) {
    for (const auto& point : series.points) {
      low = std::min(low, std::get<0>(point));
      high = std::max(high, std::get<0>(point));
    }
  }
  return round_ticks(panel.x, low, high);
}

}  // namespace cachechain
