#include "base/task.hpp"
#include "formats/output/cautions.hpp"
#include "formats/output/json.hpp"
#include "formats/output/result_views.hpp"
#include "src/plots/result_plots.hpp"
#include "src/verbs/alternatives.hpp"
#include "src/verbs/report_page.hpp"
#include "src/verbs/verify_report.hpp"
#include "study/options/common_options.hpp"

namespace cachechain {
namespace {

Status run_verify(const Invocation& invocation, Front& front) {
  const Destination destination(invocation.settings, front);
  check_report_file(invocation.settings, front);
  std::vector<Alternative>& alternatives = alternatives_of(invocation, true, front);
  std::vector<Views> each;
  std::vector<Verification> results;
  Verdict worst = Verdict::pass;
  Task task(counted(alternatives.size(), "alternative"), alternatives.size());
  for (Alternative& alternative : alternatives) {
    VerifyOptions options = verify_options(alternative.settings);
    options.false_alarm /= alternatives.size();
    const Verification& result = results.emplace_back(alternative.study->verify(options));
    record(options, result, alternative.options);
    alternative.row = row_of(result);
    for (const Estimate& estimate : result.parts.front().estimates) {
      front.note(estimate.messages);
    }
    worst = worst == Verdict::fail || result.verdict == Verdict::pass ? worst : result.verdict;
    each.push_back(
        {.document = [=] { return document_of(result); },
         .json = [=] { return json_of(result); },
         .table =
             [=] {
               return with_cautions(with_trace_gap(table_of(result.checks), trace_gap_in(result)),
                                    cautions_of(result));
             },
         .plot = [=](const Settings& settings) { return convergence_plot(result, settings); }});
    task.advance();
  }
  const Views views = joined_views(invocation, alternatives, each);
  destination.show(views);
  if (invocation.settings.has("report")) {
    write_report(invocation, alternatives, results, front);
  }
  save_plot(views, invocation.settings, front);
  return status_of(worst);
}

}  // namespace

Verb verify_verb() {
  OptionGroup verdict = verdict_options();
  verdict.options.push_back(
      report_option(by::verify, "the values, the chain, the plots and the verdict"));
  return {"verify",
          by::verify,
          "Check the built-in simulators against the exact answer",
          "cachechain verify --policy lru --contents 3 --capacity 2 --caches 2 --delivery 0.9",
          {verdict, solving_options(), simulating_options(), varying_options(), plot_options(),
           general_options()},
          run_verify};
}

}  // namespace cachechain
