#include "cli/src/plots/plot.hpp"

#include <fstream>
#include <sstream>

#include "cli/src/output/output_file.hpp"
#include "cli/src/plots/gnuplot_script.hpp"
#include "cli/src/process/child_process.hpp"

namespace cachechain {
namespace {

std::string bytes_of(const std::filesystem::path& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

// Piping to a missing gnuplot would kill this process, so a script is written and then run.
std::string drawn(const Plot& plot, const std::string& ending) {
  const ChildWorkspace workspace;
  const std::filesystem::path script = workspace.folder() / "plot.gp";
  const std::filesystem::path picture = workspace.folder() / ("plot" + ending);
  write_gnuplot_script(plot, script, picture);
  try {
    run_child({"gnuplot", "--default-settings", script.string()}, 120);
  } catch (const NoAnswer& problem) {
    throw NoAnswer(
        std::string("no plot was drawn; install gnuplot (Debian: gnuplot-nox), or end --plot in "
                    ".gp for the script. The results are not affected. Cause: ") +
        problem.what());
  }
  return bytes_of(picture);
}

std::string plot_ending(const Settings& settings) {
  const std::vector<std::string> endings{".svg", ".png", ".pdf", ".gp"};
  return endings[settings.parsed("plot", [&](const std::string& name) {
    return choose("file ending", std::filesystem::path(name).extension().string(), endings);
  })];
}

}  // namespace

OptionGroup plot_options() {
  return {"Plotting",
          {{"plot", "FILE",
            "Draw the result, as .svg, .png or .pdf; or .gp for the gnuplot script and data"},
           {"metric", "LIST", "The metrics to draw; by default the first"},
           {"title", "TEXT", "Above the plot"},
           {"plot-kind", "NAME", "For varied options: auto, curves or heatmap"}}};
}

void check_plot_file(const Settings& settings) {
  if (settings.has("plot")) {
    plot_ending(settings);
    settings.choice("plot-kind", {"auto", "curves", "heatmap"});
    require_writable(settings.path("plot"));
  }
}

void save_plot(Plot plot, const Settings& settings) {
  plot.title = settings.text("title", plot.title);
  const std::filesystem::path path = settings.path("plot");
  if (const std::string ending = plot_ending(settings); ending != ".gp") {
    write_file(path, drawn(plot, ending));
    return;
  }
  const ChildWorkspace workspace;
  write_gnuplot_script(plot, workspace.folder() / "plot.gp",
                       path.filename().replace_extension(".svg"));
  write_file(path, bytes_of(workspace.folder() / "plot.gp"));
}

std::string svg_of(const Plot& plot) {
  const std::string file = drawn(plot, ".svg");
  return file.substr(file.find("<svg"));
}

}  // namespace cachechain
