#pragma once

#include <optional>
#include <string>
#include <vector>

#include "src/options/variations.hpp"
#include "src/sweep/row.hpp"
#include "study/options/settings.hpp"

namespace cachechain {

/// The rows of a sweep or a comparison, held in memory to be plotted or ranked.
struct Points {
  struct Point {
    std::vector<std::string> values;
    Row row;
  };

  /// The options that vary.
  std::vector<std::string> names;
  std::vector<Point> points;

  /// An option's distinct values, in order of appearance.
  std::vector<std::string> values_of(std::size_t option) const;
  /// The `chosen_metrics` among those that the rows have.
  std::vector<std::string> metrics(const Settings& settings) const;
};

/// Those that `--metric` names. The default is the first, or for the proxy "delivered" and "hit".
std::vector<std::string> chosen_metrics(const std::vector<std::string>& known,
                                        const Settings& settings);

/// Every `step`-th point from the `first`, without its row.
Points points_of(const Variations& variations, std::uint64_t first = 0, std::uint64_t step = 1);

/// The number in a value such as "0.5", "inf" or "zipf:0.8". A time such as "5m" gives seconds.
std::optional<double> number_in(const std::string& value);
/// Whether all values have a number, and are alike apart from it.
bool are_numeric(const std::vector<std::string>& values);

}  // namespace cachechain
