#pragma once

#include "cachechain/validation/verify.hpp"
#include "src/plots/plot_options.hpp"
#include "src/sweep/points.hpp"

namespace cachechain {

/// Exact curves with simulated intervals over them, or a heat map of two options.
Plot plot_of_points(const Points& points, const Settings& settings);

/// Refuses points that would make no such plot, whatever their rows.
void check_plot_layout(const Points& points, const Settings& settings);

/// Each estimate and its interval as replications come in, beside the exact value if there is one.
Plot convergence_plot(const std::vector<Estimate>& estimates, const std::optional<Solution>& exact,
                      const Settings& settings);
/// For the first system that was checked.
Plot convergence_plot(const Verification& verification, const Settings& settings);
/// A metric for each start, from a solution with `all_starts`.
Plot plot_by_start(const Solution& solution, const Settings& settings);
/// Columns of a table against its first, such as the proxy's series. A few named rows get bars.
Plot plot_of_columns(const Table& table, const std::vector<std::vector<std::string>>& panels,
                     const std::vector<std::string>& labels);

/// Adds `own` to the plot's panel with the same axes. Its curve is named `label`, if there is one,
/// and only the first alternative's marks appear in the legend.
void merge_panel(const Plot::Panel& own, std::size_t look, const std::string& label, Plot& plot);

/// Gives bars their widths, and moves apart those that share a place.
void set_bars_side_by_side(Plot::Panel& panel);

}  // namespace cachechain
