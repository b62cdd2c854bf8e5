#pragma once

#include <filesystem>
#include <string>
#include <tuple>
#include <vector>

namespace cachechain {

/// A picture before it is drawn. All text in it is plain text.
struct Plot {
  struct Series {
    enum class Style { line, dashed, points, intervals, band, cells, rings };

    /// Empty for none in the legend.
    std::string name;
    Style style = Style::line;
    /// Series with the same look belong together.
    std::size_t look = 0;
    /// x, y and an interval; for cells x, y and the value.
    std::vector<std::tuple<double, double, double, double>> points;
  };
  struct Axis {
    std::string label;
    /// If there are any, they stand at 0, 1, 2, ...
    std::vector<std::string> names;
    bool logarithmic = false;
  };
  struct Panel {
    Axis x;
    Axis y;
    /// Of the colours of cells.
    std::string colour_label;
    std::vector<Series> series;
  };

  std::string title;
  /// One above the other.
  std::vector<Panel> panels;
  /// Those that hold for all that is drawn. They stand under any title.
  std::vector<std::string> cautions;
};

/// ".svg", ".png", ".pdf" or, for gnuplot's script, ".gp". Refuses any other.
std::string plot_ending(const std::filesystem::path& name);
/// The bytes of a file of this name. Throws NoAnswer if gnuplot is missing or fails.
std::string plot_file(const Plot& plot, const std::filesystem::path& name);
/// As an element for a web page.
std::string svg_of(const Plot& plot);

}  // namespace cachechain
