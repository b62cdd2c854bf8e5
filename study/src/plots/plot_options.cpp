#include "src/plots/plot_options.hpp"

#include "formats/output/output_file.hpp"

namespace cachechain {

OptionGroup plot_options() {
  using enum OptionType;
  return {"Plotting",
          {incidental(
               {"plot", path, "FILE", by::engines | by::replay,
                "Draw the result, as .svg, .png or .pdf; or .gp for the gnuplot script and data"}),
           incidental({"metric", text, "LIST", by::engines | by::replay,
                       "The metrics to draw; by default the first"}),
           incidental({"title", text, "TEXT", by::engines | by::replay,
                       "The plot's title; by default it names the system and what is shown"}),
           incidental({"plot-kind", text, "NAME", by::engines | by::replay,
                       "How to draw varied options: auto, curves or heatmap"})}};
}

OptionGroup fixed_plot_options() {
  OptionGroup group = plot_options();
  std::erase_if(group.options, [](const Option& option) {
    return option.name != "plot" && option.name != "title";
  });
  return group;
}

void check_plot_file(const Settings& settings) {
  if (settings.has("plot")) {
    settings.parsed("plot", plot_ending);
    settings.choice("plot-kind", {"auto", "curves", "heatmap"});
    require_writable(settings.path("plot"), "plot");
  }
}

Plot titled(Plot plot, const Settings& settings) {
  if (settings.has("title")) {
    plot.title = settings.text("title");
    plot.subtitle.clear();
  }
  return plot;
}

void save_plot(const Views& views, const Settings& settings, Front& front) {
  if (settings.has("plot")) {
    const Plot plot = titled(views.plot(settings), settings);
    const std::shared_ptr<void> guard = front.guard();
    write_file(settings.path("plot"), plot_file(plot, settings.path("plot")));
  }
}

}  // namespace cachechain
