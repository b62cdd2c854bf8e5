#include "formats/output/plot.hpp"

#include <fstream>
#include <sstream>

#include "base/child_process.hpp"
#include "base/messages.hpp"
#include "cachechain/base/errors.hpp"
#include "src/libraries/system/gnuplot_script.hpp"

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
        format_message("no plot was drawn; install gnuplot (Debian: gnuplot-nox), or end {} in .gp "
                       "for the script. The results are not affected. Cause: {}",
                       Remedy{"plot"}, problem.message()));
  }
  return bytes_of(picture);
}

}  // namespace

std::string plot_file(const Plot& plot, const std::filesystem::path& name) {
  if (const std::string ending = plot_ending(name); ending != ".gp") {
    return drawn(plot, ending);
  }
  const ChildWorkspace workspace;
  write_gnuplot_script(plot, workspace.folder() / "plot.gp",
                       name.filename().replace_extension(".svg"));
  return bytes_of(workspace.folder() / "plot.gp");
}

std::string svg_of(const Plot& plot) {
  const std::string file = drawn(plot, ".svg");
  return file.substr(file.find("<svg"));
}

}  // namespace cachechain
