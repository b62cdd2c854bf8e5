#include "src/verbs/report_page.hpp"

#include "base/child_process.hpp"
#include "formats/output/markup.hpp"
#include "formats/output/output_file.hpp"

namespace cachechain {
namespace {

Document::Grid options_grid(const OptionValues& scenario) {
  Document::Grid grid{.columns = {"", ""}};
  for (const auto& [key, value] : scenario) {
    const std::string text = shown_value(value);
    grid.rows.push_back({key, text.size() > 300 ? text.substr(0, 300) + "..." : text + " "});
  }
  return grid;
}

// Every option spelled out, so that the page does not depend on a scenario file or on defaults.
std::string repeating_command(const OptionGroups& known, const std::string& verb,
                              const OptionValues& scenario) {
  std::vector<std::string> words{"cachechain", verb};
  for (const auto& [key, value] : scenario) {
    std::vector<std::string> parts;
    std::ranges::transform(items_of(value), std::back_inserter(parts), shown_value);
    const Option* option = find_option(known, key);
    if (key == "system" || key == "trace") {
      std::erase(parts, all_systems().front().name);
      words.insert(words.end(), parts.begin(), parts.end());
    } else if (option != nullptr && option->type == OptionType::flag) {
      if (parts == std::vector<std::string>{"true"}) {
        words.push_back("--" + key);
      }
    } else if (option != nullptr && option->repeatable) {
      for (const std::string& use : parts) {
        words.insert(words.end(), {"--" + key, use});
      }
    } else {
      words.insert(words.end(), {"--" + key, joined(parts, ",")});
    }
  }
  return shell_line(words);
}

}  // namespace

Option report_option(Uses used, const std::string& holds) {
  return incidental(
      {"report", OptionType::path, "FILE.html", used, "Also write one page with " + holds});
}

void check_report_file(const Settings& settings, Front& front) {
  if (settings.has("report")) {
    require_writable(settings.path("report"), "report");
    Notes notes;
    note_ending(settings.path("report"), "a web page", {".html", ".htm"}, notes);
    front.note(notes);
  }
}

bool add_figure(const Plot& plot, const std::string& caption, Document& page, Front& front) {
  const std::shared_ptr<void> guard = front.guard();
  try {
    page.add(Document::Figure{.caption = caption, .svg = svg_of(plot)});
    return true;
  } catch (const NoAnswer& problem) {
    page.say("The plots are missing, because gnuplot could not be run.");
    front.note(problem.message());
    return false;
  }
}

void add_scenario(const Invocation& invocation, const std::string& verb,
                  const OptionValues& scenario, Document& page) {
  // A list of a million weights would swamp the page, and fit no command line.
  constexpr std::size_t longest_command = 100'000;
  page.heading("The scenario");
  page.add(options_grid(scenario));
  if (const std::string command = repeating_command(invocation.known, verb, scenario);
      command.size() <= longest_command) {
    page.say("This command gives the same numbers:");
    page.add(Document::Listing{command});
  }
}

void save_report(const Document& page, const Settings& settings) {
  write_file(settings.path("report"), as_html(page));
}

}  // namespace cachechain
