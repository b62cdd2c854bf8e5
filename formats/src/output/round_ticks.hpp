#pragma once

#include <string>
#include <utility>
#include <vector>

#include "formats/output/plot.hpp"

namespace cachechain {

/// A few round amounts from `low` to `high` on an axis of bytes or seconds, each with its label.
/// Empty for an axis of plain numbers, and where fewer than two would fit.
std::vector<std::pair<double, std::string>> round_ticks(const Plot::Axis& axis, double low,
                                                        double high);
/// The same for the x axis of a panel, over all its points.
std::vector<std::pair<double, std::string>> round_ticks(const Plot::Panel& panel);

}  // namespace cachechain
