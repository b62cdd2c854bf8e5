#include "src/libraries/system/gnuplot_script.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <regex>

#include <gnuplot-iostream.h>

#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "formats/output/document.hpp"
#include "formats/spelling.hpp"
#include "src/output/round_ticks.hpp"

namespace cachechain {
namespace {

constexpr std::array plot_marks{7, 5, 9, 13, 11, 6, 4, 8};
/// Open shapes, which leave the point inside them visible.
constexpr std::array ring_marks{6, 4, 12, 8, 10};
constexpr std::array plot_dashes{"solid", "(10,6)", "(2,5)", "(12,5,2,5)", "(20,8)"};
constexpr std::array bar_fills{"solid 0.75", "pattern 4", "pattern 2", "solid 0.25", "pattern 5"};
constexpr std::size_t most_markers = 100;
constexpr std::size_t most_bars_with_values = 14;
constexpr int plot_width = 760;

using Style = Plot::Series::Style;

// Gnuplot runs what stands in backquotes and expands @names, but leaves an octal escape alone. It
// may take a fourth digit into one, so a digit after an escape is escaped too.
std::string gnuplot_string(std::string_view bytes) {
  std::string quoted = "\"";
  bool plain = true;
  for (const unsigned char c : bytes) {
    plain = std::isdigit(c) != 0
                ? plain
                : c < 0x80 && (std::isalpha(c) != 0 ||
                               std::string_view(" .,:=()/+-_%").find(c) != std::string_view::npos);
    quoted += plain ? std::string(1, static_cast<char>(c)) : fmt::format("\\{:03o}", c);
  }
  return quoted + '"';
}

/// Even as plain text, gnuplot expands \U+221E, and passes &#x221E; and ]]> into an SVG. A word
/// joiner, which has no width, breaks them up.
std::string lines_of_text(std::string_view text, std::size_t line_width = 90) {
  static const std::regex expanded(R"((\\(?=U\+)|&(?=#x)|\](?=>)))");
  return std::regex_replace(joined(wrapped(well_formed(one_line(text)), line_width), "\n"),
                            expanded, "$1\u2060");
}

std::string gnuplot_text(std::string_view text) { return gnuplot_string(lines_of_text(text)); }

std::string heading_of(const Plot& plot) {
  std::vector<std::string> lines{
      lines_of_text(plot.title, 75), lines_of_text(plot.subtitle, 75),
      plot.cautions.empty() ? "" : lines_of_text("Caution: " + joined(plot.cautions, "; "), 75)};
  std::erase(lines, "");
  return joined(lines, "\n");
}

std::string axis_commands(char name, const Plot::Axis& axis, bool from_zero) {
  std::string commands = fmt::format("set {0}label {1}\n{2}set logscale {0}\n", name,
                                     gnuplot_text(axis.label), axis.logarithmic ? "" : "un");
  if (axis.names.empty()) {
    return commands + fmt::format("set {0}tics {1} nomirror norotate\nset {0}range [{2}:*] {3}\n",
                                  name, axis.is_whole ? "1" : "autofreq", from_zero ? "0" : "*",
                                  axis.logarithmic || name == 'x' ? "noextend" : "");
  }
  std::vector<std::string> tics;
  std::size_t letters = 0;
  for (std::size_t i = 0; i < axis.names.size(); i += axis.names.size() / 40 + 1) {
    // Gnuplot reads a tic's label as a format string, so % is doubled.
    std::string label;
    std::ranges::for_each(axis.names[i], [&](char c) { label.append(c == '%' ? 2 : 1, c); });
    tics.push_back(fmt::format("{} {}", gnuplot_text(label), i));
    letters = std::max(letters, label.size() + 2);
  }
  const bool crowded = name == 'x' && letters * tics.size() > 75;
  return commands + fmt::format("set {0}tics ({1}) nomirror {2}\nset {0}range [-0.5:{3}]\n", name,
                                joined(tics, ", "), crowded ? "rotate by 60 right" : "norotate",
                                axis.names.size() - 0.5);
}

std::string series_command(const Plot::Series& series, const std::string& data) {
  // Once the colours have run out, they come again with other dashes.
  const std::size_t kind = series.dashes + 2 * (series.look / plot_colours.size());
  const std::string colour =
      fmt::format("linecolor rgb \"{}\"", plot_colours.at(series.look % plot_colours.size()));
  const std::string mark = fmt::format("pointtype {} pointsize 0.6",
                                       plot_marks.at((series.look + 3 * kind) % plot_marks.size()));
  const std::string line = fmt::format("linewidth 1.6 dashtype {} {}",
                                       plot_dashes.at(kind % plot_dashes.size()), colour);
  const std::array styles{
      series.points.size() > most_markers ? "1:2 with lines " + line
                                          : fmt::format("1:2 with linespoints {} {}", mark, line),
      "1:2 with lines " + line,
      fmt::format("1:2:3 with boxes fillstyle {} {}", bar_fills.at(kind % bar_fills.size()),
                  colour),
      fmt::format("1:2:3:4 with yerrorbars {} {}", mark, colour),
      "1:3:4 with filledcurves fillstyle transparent solid 0.2 noborder " + colour,
      std::string("1:2:(0.5):(0.5):3 with boxxyerror fillstyle solid noborder fillcolor palette"),
      fmt::format(R"(1:2 with points pointtype {} pointsize {} linecolor rgb "#e31a1c")",
                  ring_marks.at(series.look % ring_marks.size()), 1.5 + 0.4 * series.look)};
  return fmt::format("{} using {} {}", data, styles.at(static_cast<std::size_t>(series.style)),
                     series.name.empty() ? "notitle" : "title " + gnuplot_text(series.name));
}

/// Empty unless the x axis has bytes or seconds.
std::string round_tick_command(const Plot::Panel& panel) {
  std::vector<std::string> tics;
  for (const auto& [place, label] : round_ticks(panel)) {
    tics.push_back(fmt::format("{} {}", gnuplot_text(label), place));
  }
  return tics.empty() ? "" : fmt::format("set xtics ({})\n", joined(tics, ", "));
}

std::size_t bars_in(const Plot::Panel& panel) {
  std::size_t bars = 0;
  for (const Plot::Series& series : panel.series) {
    bars += series.style == Style::bars ? series.points.size() : 0;
  }
  return bars;
}

std::string offsets_command(const Plot::Panel& panel) {
  if (bars_in(panel) > 0) {
    // Room above the highest bar, for its value.
    return "set offsets 0, 0, graph 0.06, 0\n";
  }
  return panel.x.names.empty() && !panel.x.logarithmic
             ? "set offsets graph 0.015, graph 0.015, 0, 0\n"
             : "unset offsets\n";
}

std::string terminal_for(const Plot& plot, const std::string& ending) {
  int height = 60 + 20 * std::ranges::count(heading_of(plot), '\n');
  for (const Plot::Panel& panel : plot.panels) {
    height += (plot.panels.size() == 1 ? 400 : 300) +
              9 * std::ranges::count_if(panel.series,
                                        [](const auto& series) { return !series.name.empty(); });
  }
  if (ending == ".pdf") {
    return fmt::format("pdfcairo noenhanced size {}in,{}in font \"sans,12\"", plot_width / 100.0,
                       height / 100.0);
  }
  return ending == ".png"
             ? fmt::format(
                   "pngcairo noenhanced size {},{} fontscale 2 linewidth 2 pointscale 2 font "
                   "\"sans,10\"",
                   2 * plot_width, 2 * height)
             : fmt::format(
                   R"(svg noenhanced size {},{} dynamic font "sans-serif,14" background "white")",
                   plot_width, height);
}

}  // namespace

void write_gnuplot_script(const Plot& plot, const std::filesystem::path& script,
                          const std::filesystem::path& picture) {
  Gnuplot gnuplot(">" + script.string());
  // A name that starts with | would be run as a command.
  gnuplot << "set encoding utf8\nset terminal "
          << terminal_for(plot, lower_case(picture.extension().string())) << "\nset output "
          << gnuplot_string(("." / picture).string()) << "\n"
          << "unset pointintervalbox\nset border 3\nset grid linecolor rgb \"#dddddd\" dashtype "
             "solid\nset key below left "
             "Left reverse width 2 height 1\n"
          << "set palette defined (0 \"#440154\", 1 \"#3b528b\", 2 \"#21918c\", 3 \"#5ec962\", 4 "
             "\"#fde725\")\n"
          << "set multiplot layout " << plot.panels.size() << ",1 title "
          << gnuplot_string(heading_of(plot)) << "\n";
  std::size_t blocks = 0;
  for (const Plot::Panel& panel : plot.panels) {
    std::vector<std::string> drawn;
    for (const Plot::Series& series : panel.series) {
      if (!series.points.empty()) {
        const std::string data = fmt::format("$data{}", ++blocks);
        gnuplot << "\n" << data << " << e\n";
        gnuplot.send1d(series.points);
        drawn.push_back(series_command(series, data));
        if (series.style == Style::bars && bars_in(panel) <= most_bars_with_values) {
          drawn.push_back(data +
                          R"( using 1:2:(sprintf("%.3g", $2)) with labels offset 0,0.6 notitle)");
        }
      }
    }
    if (panel.target) {
      drawn.push_back(fmt::format(
          R"({0:e} with lines linewidth 1.2 dashtype (10,6) linecolor rgb "#444444" title "target, {0}")",
          *panel.target));
    }
    const bool has_bars = bars_in(panel) > 0;
    gnuplot << "\n"
            << axis_commands('x', panel.x, false) << axis_commands('y', panel.y, has_bars)
            << round_tick_command(panel) << offsets_command(panel) << "set cblabel "
            << gnuplot_text(panel.colour_label) << "\nplot " << joined(drawn, ", \\\n     ")
            << "\n";
  }
  gnuplot << "unset multiplot\n" << std::flush;
  if (!gnuplot) {
    throw NoAnswer("cannot write " + script.string());
  }
}

}  // namespace cachechain
