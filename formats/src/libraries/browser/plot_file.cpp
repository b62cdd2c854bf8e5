#include "base/browser.hpp"
#include "cachechain/base/errors.hpp"
#include "formats/output/json.hpp"
#include "formats/output/page_json.hpp"

namespace cachechain {

// A worker cannot draw. So the page is handed the plot, and replaces the empty file with a drawing.
std::string plot_file(const Plot& plot, const std::filesystem::path& name) {
  if (plot_ending(name) != ".svg") {
    throw Refused(
        format_message("the page draws plots only as SVG; end {} in .svg", Remedy{"plot"}));
  }
  ask_browser("plot", name.lexically_normal().string(), json_line(json_of(plot)));
  return "";
}

std::string svg_of(const Plot& /*plot*/) {
  throw NoAnswer("the report has no plots, because the page cannot run gnuplot");
}

}  // namespace cachechain
