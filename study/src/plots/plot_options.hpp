#pragma once

#include "formats/output/plot.hpp"
#include "study/front.hpp"
#include "study/options/settings.hpp"

namespace cachechain {

OptionGroup plot_options();
/// For a verb that always draws the same metrics in the same way.
OptionGroup fixed_plot_options();

/// Refuses an unwritable `--plot` or an unknown ending, before the work.
void check_plot_file(const Settings& settings);
/// With `--title`, if there is one.
Plot titled(Plot plot, const Settings& settings);
/// Draws to `--plot`, if there is one. Throws NoAnswer if gnuplot is missing or fails.
void save_plot(const Views& views, const Settings& settings, Front& front);

}  // namespace cachechain
