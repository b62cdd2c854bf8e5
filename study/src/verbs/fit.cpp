#include "traces/fit.hpp"

#include <array>

#include "base/text.hpp"
#include "formats/model_file.hpp"
#include "formats/output/json.hpp"
#include "formats/output/output_file.hpp"
#include "src/fit/fit_outcome.hpp"
#include "src/plots/plot_options.hpp"
#include "src/replay/replay_options.hpp"
#include "src/replay/trace_input.hpp"
#include "src/verbs/report_page.hpp"
#include "study/destination.hpp"
#include "study/options/common_options.hpp"
#include "study/verbs/verb.hpp"

namespace cachechain {
namespace {

/// LFU and CLIMB keep contents that are no longer requested, so their long run is far from any
/// replay.
constexpr const char* usually_checked =
    "lru,fifo,s3fifo,arc,sieve,clock,random,slru:2,2q,tinylfu,sampled-lru,qlru:0.5";
/// Each policy's curves take up to 2 KB of the model's file.
constexpr std::size_t most_checked = 16;

std::vector<Policy> checked_policies(const Settings& settings) {
  if (settings.flag("no-check")) {
    for (const char* name : {"policy", "plot"}) {
      if (settings.is_direct(name)) {
        settings.refuse(
            name, "this option needs the check against a replay; leave out " + Remedy{"no-check"});
      }
    }
    return {};
  }
  std::vector<Policy> policies;
  for (const Policy policy : settings.list(
           "policy", [&](const std::string& name) { return settings.policy(name); },
           usually_checked)) {
    if (policy == Policy::fixed) {
      settings.refuse("policy", "a static cache needs a catalogue, which a fitted model lacks");
    }
    add_once(policies, policy);
  }
  if (policies.size() > most_checked) {
    settings.refuse("policy",
                    fmt::format("one model keeps the checks of at most {}", most_checked));
  }
  return policies;
}

/// Fits with the sizes and the times if the trace has both, and else with what it has. `faults` is
/// told of a column that is there but cannot be read. One that an option names is always read, so a
/// fault in it ends the last attempt too.
TraceFit fit_with_all_columns(TraceInput& input, const RereadTrace& trace, Notes& faults) {
  for (const auto& [sizes, times] : {std::pair{true, true}, {true, false}, {false, true}}) {
    input.want_columns(sizes, times);
    try {
      return fit_trace(trace);
    } catch (const Refused&) {
      throw;
    } catch (const MissingColumn&) {
      continue;
    } catch (const BadInput& problem) {
      add_once(faults, format_message("The model lacks a column that could not be read: {}.",
                                      problem.message()));
    }
  }
  input.want_columns(false, false);
  return fit_trace(trace);
}

Notes notes_on_model(const TraceFit& fit, const Settings& settings) {
  Notes notes;
  if (fit.has_operations) {
    notes.emplace_back(
        "The model has only reads. An id that is deleted or invalidated comes back as a new "
        "content, and other writes are left out. The replay that checks the model includes all "
        "these operations.");
  }
  if (fit.has_own_ttls) {
    notes.emplace_back(
        "The model leaves out the times to live that the trace's rows give. The replay that checks "
        "the model includes them.");
  }
  notes.push_back(
      settings.has("output")
          ? format_message("The model was written to {}. Use it with {}.",
                           one_line(settings.text("output")), Remedy{"traffic"})
          : format_message(
                "The model was not saved. {} writes it to a file, which you can then use with {}.",
                Remedy{"output"}, Remedy{"traffic"}));
  return notes;
}

Document fit_report(const FitOutcome& outcome, const Notes& notes, Front& front) {
  Document page{.title = "A model of " + outcome.trace};
  page.heading("How well it fits");
  page.say(fit_verdict(outcome));
  if (!outcome.curves.empty()) {
    add_figure(fit_plot(outcome), "", page, front);
  }
  page.heading("The trace");
  page.add(trace_facts_grid(outcome.fit));
  page.say(
      "The working set is the mean number of different ids among so many consecutive requests. The "
      "wait for an id's next request is counted in requests.");
  page.heading("The figures");
  page.append(curves_document(outcome));
  page.heading("Assumptions");
  page.say(
      "The model sorts the ids into classes by how often they are requested and by their sizes. It "
      "keeps how often each class brings new ids, and the gaps between their requests. It takes "
      "this traffic to go on without change, so it cannot follow a trace with phases or loops.");
  std::ranges::for_each(notes, [&](const Message& note) { page.say(note); });
  return page;
}

OptionValues fit_scenario(const Settings& settings, const TraceInput& input,
                          const std::vector<Policy>& policies) {
  OptionValues scenario{{"trace", input.recorded(settings)}};
  OptionValues::Items names;
  for (const Policy policy : policies) {
    names.emplace_back(std::string(name_of(policy)));
  }
  scenario.update(policies.empty() ? OptionValues{{"no-check", true}}
                                   : OptionValues{{"policy", names}});
  if (settings.has("on-write")) {
    scenario["on-write"] = settings.text("on-write");
  }
  scenario.update(trace_record(settings));
  return scenario;
}

Status run_fit(const Invocation& invocation, Front& front) {
  const Settings& settings = invocation.settings;
  // --output names the model's file, so the description always goes to the front.
  const Destination destination(settings.without("output"), front);
  const bool prints_model = settings.text("output") == "-";
  if (settings.has("output") && !prints_model) {
    require_writable(settings.path("output"), "output");
  }
  check_plot_file(settings);
  check_report_file(settings, front);
  const std::vector<Policy> policies = checked_policies(settings);
  const std::size_t threads = settings.size("threads", 0, 1 << 16).value_or(0);

  TraceInput input(invocation, false);
  const RereadTrace trace{[&](const RereadTrace::Take& take) { input.pass(settings, take); },
                          on_write_of(settings), time_unit_of(settings).value()};
  Notes faults;
  FitOutcome& outcome = front.keep(FitOutcome{.fit = fit_with_all_columns(input, trace, faults)});
  outcome.trace = input.short_names(settings);
  Notes notes = input.notes();
  std::ranges::copy(faults, std::back_inserter(notes));
  front.note(notes);
  if (!policies.empty()) {
    if (outcome.fit.model.requests() > most_finely_checked && !settings.has("policy")) {
      front.note(format_message("Checking {} on so long a trace may take minutes; {} is quicker.",
                                fmt::format("{} policies", policies.size()),
                                Remedy{"policy", "lru,s3fifo"}));
    }
    outcome.curves = compare_with_trace(outcome.fit, trace, policies, threads);
    std::ranges::transform(outcome.curves, std::back_inserter(outcome.fit.model.checks),
                           &ComparedCurve::gaps);
  }

  std::ranges::copy(notes_on_model(outcome.fit, settings), std::back_inserter(notes));
  const OptionValues scenario = fit_scenario(settings, input, policies);
  const Views views{
      .document = [&outcome] { return fit_document(outcome); },
      .json = [&outcome, scenario,
               notes] { return result_json(scenario, with_notes(fit_json(outcome), notes)); },
      .table = [&outcome] { return fit_table(outcome); },
      .plot = [&outcome](const Settings& /*settings*/) { return fit_plot(outcome); }};
  front.take(views);
  if (prints_model) {
    front.print(model_file_text(outcome.fit.model));
  } else {
    if (settings.has("output")) {
      write_file(settings.path("output"), model_file_text(outcome.fit.model));
    }
    destination.write(views);
    front.note(notes);
  }
  if (prints_model || destination.format() == "csv") {
    front.note(fit_verdict(outcome));
  }
  if (settings.has("report")) {
    Document page = fit_report(outcome, notes, front);
    page.title = settings.text("title", page.title);
    add_scenario(invocation, "fit", scenario, page);
    save_report(page, settings);
  }
  save_plot(views, settings, front);
  return Status::done;
}

OptionGroup for_fit(OptionGroup group) {
  for (Option& option : group.options) {
    option.used = by::fit;
  }
  return group;
}

}  // namespace

Verb fit_verb() {
  using enum OptionType;
  const OptionGroup own{
      "The fit (it uses the trace's sizes and times if it finds columns so headed)",
      {{"policy", text, "LIST", by::fit,
        "The policies for which the model is checked against a replay (" +
            joined(split(usually_checked, ','), ", ") + ")"},
       {"no-check", flag, "", by::fit,
        "Skip the check against a replay, which takes most of the time. The model's answers then "
        "come with no measured error"},
       {"on-write", text, "NAME", by::fit,
        "What a write does: store (the default), invalidate or ignore"}}};
  OptionGroup plotting = fixed_plot_options();
  plotting.options.push_back(report_option(by::fit, "the trace's description and the curves"));
  OptionGroup general = general_options();
  std::ranges::find(general.options, "output", &Option::name)->help =
      "Write the model to this file, which other verbs read with " + Remedy{"traffic"};
  return {.name = "fit",
          .uses = by::fit,
          .summary = "Fit a traffic model to a trace, and say how well it matches",
          .example = "cachechain fit access.log --output shop.json",
          .options = {own, for_fit(trace_reading_options()), for_fit(plotting), general},
          .run = run_fit,
          .usage = "TRACE... [SCENARIO.toml] [options]",
          .operand = "trace",
          .takes_system = false};
}

}  // namespace cachechain
