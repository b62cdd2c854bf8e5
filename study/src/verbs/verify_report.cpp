#include "src/verbs/verify_report.hpp"

#include "base/child_process.hpp"
#include "formats/output/chain_diagram.hpp"
#include "formats/output/chain_views.hpp"
#include "formats/output/markup.hpp"
#include "formats/output/output_file.hpp"
#include "formats/output/result_views.hpp"
#include "markov/reference.hpp"
#include "src/plots/result_plots.hpp"

namespace cachechain {
namespace {

constexpr std::uint64_t most_states_in_a_report = 120;

void add_plots(const Alternative& alternative, const Verification& result, Document& page,
               Front& front) {
  page.heading("Plots");
  const std::shared_ptr<void> guard = front.guard();
  try {
    page.add(Document::Figure{.caption = "The band should narrow around the dashed line.",
                              .svg = svg_of(convergence_plot(result, alternative.settings))});
    const std::optional<Solution>& exact = result.parts.front().exact;
    if (exact && on_start_of(*exact) == OnStart::dependent) {
      const Solution starts =
          alternative.study->solve({.max_states = most_states_in_a_report, .all_starts = true});
      page.add(Document::Figure{.caption = "Other starts give other answers.",
                                .svg = svg_of(plot_by_start(starts, alternative.settings))});
    }
  } catch (const Refused&) {
    // There are too many starts to show.
  } catch (const NoAnswer& problem) {
    page.say("The plots are missing, because gnuplot could not be run.");
    front.note(problem.message());
  }
}

void add_chain(const Alternative& alternative, Document& page) {
  page.heading("The Markov chain");
  try {
    const ChainOptions options{.solve = {.max_states = most_states_in_a_report}};
    const ChainReport chain = alternative.study->chain(options);
    if (chain.labels.size() > 1 && chain.labels.size() <= most_states_in_a_diagram) {
      page.add(diagram_of(chain));
    }
    page.append(document_of(chain, options, true));
  } catch (const Refused&) {
    page.say("It has more states than a page can show.");
  }
}

Document::Grid options_grid(const OptionValues& scenario) {
  Document::Grid grid{.columns = {"", ""}};
  for (const auto& [key, value] : scenario) {
    const std::string text = shown_value(value);
    grid.rows.push_back({key, text.size() > 300 ? text.substr(0, 300) + "..." : text + " "});
  }
  return grid;
}

// Every option spelled out, so that the page does not depend on a scenario file or on defaults.
std::string repeating_command(const OptionValues& scenario) {
  std::vector<std::string> words{"cachechain", "verify"};
  for (const auto& [key, value] : scenario) {
    std::vector<std::string> parts;
    std::ranges::transform(items_of(value), std::back_inserter(parts), shown_value);
    const bool* flag = std::get_if<bool>(scenario.item(key));
    if (key == "system") {
      if (parts[0] != all_systems().front().name) {
        words.push_back(parts[0]);
      }
    } else if (flag == nullptr) {
      words.insert(words.end(), {"--" + key, joined(parts, ",")});
    } else if (*flag) {
      words.push_back("--" + key);
    }
  }
  return shell_line(words);
}

}  // namespace

void write_report(const Invocation& invocation, const std::vector<Alternative>& alternatives,
                  const std::vector<Verification>& results, Front& front) {
  Document page{.title = invocation.settings.text("title", "Simulators against the exact answer")};
  for (std::size_t i = 0; i < results.size(); ++i) {
    const Alternative& alternative = alternatives[i];
    page.heading(verdict_text(results[i].verdict, alternative.label).text());
    page.say(reason_for(results[i]));
    page.say(alternative.study->description());
    page.heading("Exact and simulated values");
    page.append(checks_document(results[i]));
    for (const Estimate& estimate : results[i].parts.back().estimates) {
      std::ranges::for_each(estimate.notes, [&](const std::string& note) {
        page.say("Note from " + estimate.engine + ": " + note);
      });
    }
    add_plots(alternative, results[i], page, front);
    add_chain(alternative, page);
    page.heading("The scenario");
    page.add(options_grid(alternative.scenario()));
    page.say("This command gives the same numbers:");
    page.add(Document::Listing{repeating_command(alternative.scenario())});
  }
  write_file(invocation.settings.path("report"), as_html(page));
}

}  // namespace cachechain
