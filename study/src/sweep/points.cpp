#include "src/sweep/points.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "base/memory_limit.hpp"
#include "base/rational.hpp"
#include "base/task.hpp"
#include "base/units.hpp"

namespace cachechain {

std::vector<std::string> Points::values_of(std::size_t option) const {
  std::vector<std::string> values;
  std::set<std::string> seen;
  for (const Point& point : points) {
    if (seen.insert(point.values[option]).second) {
      values.push_back(point.values[option]);
    }
  }
  return values;
}

std::vector<std::string> Points::metrics(const Settings& settings) const {
  std::set<std::string, decltype(&metric_precedes)> seen(metric_precedes);
  for (const Point& point : points) {
    for (const auto& [column, value] : point.row.metrics) {
      if (column.engine.empty() || column.engine == "eventsim") {
        seen.insert(column.metric);
      }
    }
  }
  const std::vector<std::string> known(seen.begin(), seen.end());
  if (known.empty()) {
    throw NoAnswer("no point has a result, so there is nothing to plot or rank");
  }
  return chosen_metrics(known, settings);
}

std::vector<std::string> chosen_metrics(const std::vector<std::string>& known,
                                        const Settings& settings) {
  if (known.empty()) {
    throw NoAnswer("nothing was measured, so there is nothing to plot");
  }
  return settings.list(
      "metric", [&](const std::string& name) { return known[choose("metric", name, known)]; },
      std::ranges::count(known, "delivered") > 0 ? "delivered,hit" : known.front());
}

Points points_of(const Variations& variations, std::uint64_t first, std::uint64_t step) {
  const std::uint64_t count = variations.size() / step;
  require_memory(5000.0 * count, "plotting or ranking " + counted(count, "point"),
                 "write the rows to a file instead");
  Points points{.names = variations.names()};
  const Task task("laying out the points", count);
  Pace pace;
  for (std::uint64_t point = first; point < variations.size(); point += step) {
    points.points.push_back({variations.values_at(point)});
    pace.step();
  }
  return points;
}

std::optional<double> number_in(const std::string& value) {
  const std::string tail = lower_case(value.substr(value.rfind(':') + 1));
  const bool has_unit = tail.ends_with("b") || tail.ends_with("b/s");
  const std::optional<Number> number =
      try_number(has_unit ? tail.substr(0, tail.find_first_of("kmgt")) : tail);
  if (tail == "inf") {
    return HUGE_VAL;
  }
  if (number) {
    return number->value();
  }
  try {
    const std::optional<Number> seconds = seconds_with_unit(value);
    return seconds ? std::optional(seconds->value()) : std::nullopt;
  } catch (const BadInput&) {
    // It is a word, and no time.
    return std::nullopt;
  }
}

bool are_numeric(const std::vector<std::string>& values) {
  const auto frame = [](const std::string& value) {
    return std::pair(value.substr(0, value.rfind(':') + 1),
                     value.ends_with("B") || value.ends_with("/s")
                         ? value.substr(value.find_last_of("0123456789") + 1)
                         : "");
  };
  return std::ranges::all_of(values, [&](const std::string& value) {
    return number_in(value) && frame(value) == frame(values[0]);
  });
}

}  // namespace cachechain
