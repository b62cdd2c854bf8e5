#include "src/verbs/verify_report.hpp"

#include "formats/output/chain_diagram.hpp"
#include "formats/output/chain_views.hpp"
#include "formats/output/result_views.hpp"
#include "markov/reference.hpp"
#include "montecarlo/simulator_name.hpp"
#include "src/plots/result_plots.hpp"
#include "src/verbs/report_page.hpp"

namespace cachechain {
namespace {

constexpr std::uint64_t most_states_in_a_report = 120;

void add_plots(const Alternative& alternative, const Verification& result, Document& page,
               Front& front) {
  page.heading("Plots");
  try {
    const bool is_drawn =
        add_figure(convergence_plot(result, alternative.settings),
                   "Each band is a simulator's confidence interval. As runs are added, it should "
                   "narrow around the dashed line, which is the exact value.",
                   page, front);
    const std::optional<Solution>& exact = result.parts.front().exact;
    if (is_drawn && exact && on_start_of(*exact) == OnStart::dependent) {
      const Solution starts =
          alternative.study->solve({.max_states = most_states_in_a_report, .all_starts = true});
      add_figure(plot_by_start(starts, alternative.settings), "Other starts give other answers.",
                 page, front);
    }
  } catch (const Refused&) {
    // There are too many starts to show.
  } catch (const NoAnswer& problem) {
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
    page.say("The chain has more states than a page can show.");
  }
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
        page.say("Note from the " + simulator_name(estimate.engine) + ": " + note);
      });
    }
    add_plots(alternative, results[i], page, front);
    add_chain(alternative, page);
    add_scenario(invocation, "verify", alternative.scenario(), page);
  }
  save_report(page, invocation.settings);
}

}  // namespace cachechain
