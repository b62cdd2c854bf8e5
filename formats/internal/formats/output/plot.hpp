#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

namespace cachechain {

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
inline constexpr std::array plot_colours{"#0072B2", "#D55E00", "#009E73", "#CC79A7",
                                         "#E69F00", "#56B4E9", "#000000", "#999999"};
/// The `look` of a series that is black.
inline constexpr std::size_t black_look = 6;

/// A picture before it is drawn. All text in it is plain text.
struct Plot {
  struct Series {
    /// A curve is a line with a marker at each point, unless those would crowd it.
    enum class Style { curve, line, bars, intervals, band, cells, rings };

    /// Empty for none in the legend.
    std::string name;
    Style style = Style::curve;
    /// Its colour and marker. Series with the same look belong together.
    std::size_t look = 0;
    /// x, y and an interval; for cells x, y and the value; for bars x, y and the width.
    std::vector<std::tuple<double, double, double, double>> points;
    /// Tells apart those of one look, by dashes or a bar's hatching; 0 is solid.
    std::size_t dashes = 0;
  };
  struct Axis {
    enum class Quantity { number, bytes, seconds };

    std::string label;
    /// If there are any, they stand at 0, 1, 2, ...
    std::vector<std::string> names;
    bool logarithmic = false;
    /// It has a tick at each whole number, and none between.
    bool is_whole = false;
    /// Ticks of bytes and seconds stand at round amounts, as 64MB and 5m.
    Quantity quantity = Quantity::number;
  };
  struct Panel {
    Axis x;
    Axis y;
    /// Of the colours of cells.
    std::string colour_label;
    std::vector<Series> series;
    /// A level on the y axis, which is drawn as a line.
    std::optional<double> target;
  };

  /// The system, and what is shown of it.
  std::string title;
  std::string subtitle;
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
