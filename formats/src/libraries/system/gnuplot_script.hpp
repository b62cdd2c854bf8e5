#pragma once

#include "formats/output/plot.hpp"

namespace cachechain {

/// Writes a script with its data, which draws the plot into `picture` (.svg, .png or .pdf).
void write_gnuplot_script(const Plot& plot, const std::filesystem::path& script,
                          const std::filesystem::path& picture);

}  // namespace cachechain
