#include <fmt/format.h>

#include "formats/matrix_file.hpp"
#include "formats/output/chain_diagram.hpp"
#include "formats/output/chain_exports.hpp"
#include "formats/output/json.hpp"
#include "formats/output/output_file.hpp"
#include "formats/output/prism_export.hpp"
#include "formats/spelling.hpp"
#include "study/destination.hpp"
#include "study/options/common_options.hpp"
#include "study/options/reading_options.hpp"
#include "study/verbs/verb.hpp"

namespace cachechain {
namespace {

struct DescribedChain {
  std::string description;
  OptionValues scenario;
  ChainReport report;
  Notes notes;
};

// A number that is no label counts from 1, unless the labels are numbers themselves.
std::size_t state_labelled(const std::string& label, const std::vector<std::string>& labels) {
  auto found = std::ranges::find(labels, as_label(label));
  if (found == labels.end() && std::ranges::count(labels, case_folded(label), case_folded) == 1) {
    found = std::ranges::find(labels, case_folded(label), case_folded);
  }
  if (found == labels.end() && is_digits(label) &&
      std::ranges::none_of(
          labels, [](const std::string& name) { return std::ranges::any_of(name, is_digit); })) {
    return parse_count(label, 1, labels.size()) - 1;
  }
  if (found == labels.end()) {
    throw BadInput(
        fmt::format("the chain has no state {}{}", in_quotes(label), suggestion(label, labels)));
  }
  return found - labels.begin();
}

// A label may hold commas, so a value is split only if it is not itself a label.
std::vector<std::size_t> states_labelled(const std::vector<std::string>& values,
                                         const std::vector<std::string>& labels) {
  const bool labels_have_commas = std::ranges::all_of(
      labels, [](const std::string& label) { return label.find(',') != std::string::npos; });
  std::vector<std::size_t> states;
  for (const std::string& value : values) {
    const bool by_semicolons = labels_have_commas || value.find(';') != std::string::npos;
    for (const std::string& label : std::ranges::count(labels, as_label(value)) > 0
                                        ? std::vector{value}
                                        : split(value, by_semicolons ? ';' : ',')) {
      states.push_back(state_labelled(label, labels));
    }
  }
  return states;
}

DescribedChain chain_of_matrix(const Invocation& invocation, const ChainOptions& options,
                               Front& front) {
  const Settings& settings = invocation.settings;
  for (const std::string& name : settings.names()) {
    if ((name == "merge-contents" && options.merge_contents) ||
        (name != "start" && find_option(invocation.system->options, name) != nullptr)) {
      settings.refuse(name,
                      Remedy{"matrix"} +
                          " gives the whole chain, so this has no effect; leave one of them out");
    }
  }
  const std::optional<Matrix>& in_memory = invocation.given->matrix;
  const MatrixOptions reading{settings.flag("transpose"), settings.flag("normalize")};
  Notes notes = settings.notes();
  Matrix matrix = in_memory ? adjusted_matrix(*in_memory, reading)
                            : read_matrix(settings.files().streamed(settings.path("matrix")),
                                          table_options(settings, "matrix"), reading, notes);
  OptionValues scenario{{"matrix", in_memory ? "<matrix>" : full_path(settings, "matrix")}};
  scenario.update(reading_record(settings));
  for (const char* name : {"transpose", "normalize"}) {
    if (settings.flag(name)) {
      scenario[name] = true;
    }
  }
  front.note(notes);
  if (settings.has("start")) {
    matrix.start = settings.parsed(
        "start", [&](const std::string& label) { return state_labelled(label, matrix.labels); });
    scenario["start"] = matrix.labels[*matrix.start];
  }
  return {"", scenario, describe_chain(matrix, options), notes};
}

DescribedChain chain_of_system(const Invocation& invocation, const ChainOptions& options,
                               Front& front) {
  Settings settings = invocation.settings;
  for (const char* name : {"transpose", "normalize"}) {
    if (settings.flag(name)) {
      settings.refuse(name, "this option applies to the file of " + Remedy{"matrix"} +
                                "; add one, or leave it out");
    }
  }
  if (!options.from_start && find_option(invocation.known, "start") != nullptr) {
    settings.set("start", "all");
  }
  const std::unique_ptr<Study> study = invocation.system->study(settings);
  front.note(study->notes);
  front.note(invocation.system->defaults_taken(settings));
  DescribedChain chain{study->description(), study->scenario(), study->chain(options),
                       study->notes};
  chain.scenario["no-merge"] = !options.merge_mirrors;
  if (options.merge_contents) {
    chain.scenario["merge-contents"] = true;
  }
  return chain;
}

void write_prism_files(const ChainReport& report, const Transitions& matrix,
                       std::filesystem::path base, Front& front) {
  if (base.extension() == ".tra") {
    base.replace_extension();
  }
  const PrismExport exported = as_prism_files(report, matrix, base.string());
  for (const auto& [ending, text] : exported.files) {
    require_writable(base.string() + ending, "output");
  }
  for (const auto& [ending, text] : exported.files) {
    write_file(base.string() + ending, text);
  }
  front.note(exported.note);
}

std::string diagram_file(const ChainReport& report) {
  if (report.labels.size() > most_states_in_a_diagram) {
    throw Refused(
        fmt::format("a diagram shows at most {} states, not {}; Graphviz draws the format dot",
                    most_states_in_a_diagram, grouped(report.labels.size())));
  }
  return diagram_of(report).svg;
}

Views chain_views(const DescribedChain& chain, const Transitions& matrix,
                  const ChainOptions& options, std::size_t part) {
  const ChainReport& report = chain.report;
  return {.document =
              [&chain, options] {
                Document document;
                if (!chain.description.empty()) {
                  document.say(chain.description);
                }
                document.append(document_of(chain.report, options));
                return document;
              },
          .json =
              [&chain] {
                return result_json(chain.scenario, with_notes(json_of(chain.report), chain.notes));
              },
          .table =
              [&report, &matrix, part] {
                return part == 2 ? states_table(report)
                                 : (part == 0 ? matrix_table : transitions_table)(report, matrix);
              },
          .exports = {{"dot", [&report, &matrix] { return as_dot(report, matrix); }},
                      {"mtx", [&report, &matrix] { return as_matrix_market(report, matrix); }},
                      {"svg", [&report] { return diagram_file(report); }}}};
}

Status run_chain(const Invocation& invocation, Front& front) {
  const Settings& settings = invocation.settings;
  const Destination destination(
      settings, front, {"table", "json", "csv", "latex", "dot", "mtx", "prism", "markdown", "svg"});
  if (destination.format() == "svg" && settings.has("power")) {
    settings.refuse("power",
                    "the diagram shows the chain itself; the format dot can show its power");
  }
  if (destination.format() == "prism" &&
      (destination.file().empty() || is_stream(destination.file()))) {
    throw BadInput(format_message("{} writes several files; name them with {}, as in {}",
                                  Remedy{"format", "prism"}, Remedy{"output"},
                                  Remedy{"output", "model"}));
  }
  const bool is_by_state = !settings.has("show") && (settings.has("hitting") || settings.has("at"));
  const std::size_t part =
      is_by_state ? 2 : settings.choice("show", {"matrix", "transitions", "states"});
  ChainOptions options{.solve = solve_options(settings),
                       .merge_mirrors = !settings.flag("no-merge"),
                       .power = settings.count("power"),
                       .after = settings.count("after"),
                       .merge_contents = settings.flag("merge-contents")};
  if (settings.has("at")) {
    options.at = settings.parsed("at", Number::parse);
  }
  if (settings.has("hitting")) {
    options.hitting = [&settings](const std::vector<std::string>& labels) {
      return settings.parsed("hitting", [&](const std::string& /*all*/) {
        return states_labelled(settings.all("hitting"), labels);
      });
    };
  }
  options.from_start =
      (settings.has("start") || options.after || options.at) && !options.solve.all_starts;
  const bool has_matrix = invocation.given->matrix || settings.has("matrix");

  DescribedChain& chain =
      front.keep((has_matrix ? chain_of_matrix : chain_of_system)(invocation, options, front));
  record(options.solve, chain.scenario);
  if (options.power) {
    chain.scenario["power"] = *options.power;
  }
  const ChainReport& report = chain.report;
  if (options.at) {
    chain.scenario["at"] = item_of(*options.at);
  }
  if (report.hitting) {
    OptionValues::Items targets;
    for (const std::size_t state : report.hitting->targets) {
      targets.emplace_back(report.labels[state]);
    }
    chain.scenario["hitting"] = targets;
  }
  const Transitions& matrix = options.power ? report.power : report.transitions;
  front.note(report.messages);
  const Views views = chain_views(chain, matrix, options, part);
  if (destination.format() == "prism") {
    front.take(views);
    write_prism_files(report, matrix, destination.file(), front);
  } else {
    destination.show(views);
  }
  return Status::done;
}

}  // namespace

Verb chain_verb() {
  using enum OptionType;
  const OptionGroup own{
      "The chain",
      {{"matrix", path, "FILE", by::chain,
        "Analyse your own transition matrix, or generator (matrix of rates); " + Remedy{"start"} +
            " is then a state's label"},
       {"transpose", flag, "", by::chain, "The matrix's columns sum to 1, rather than its rows"},
       {"normalize", flag, "", by::chain, "The matrix holds counts; divide each row by its sum",
        "normalise"},
       {"power", integer, "N", by::chain,
        "Also give the N-th power of the matrix; exports then hold the power"},
       {"hitting", text, "LABELS", by::chain,
        "Also give the chance of reaching one of these states, and the mean time that it takes. "
        "Write them as 1,6 or 'AB,AB;AC,AC'"},
       {"at", real, "T", by::chain & on::caches,
        "For a generator: also give the distribution at time T"},
       {"no-merge", flag, "", by::chain,
        "Keep apart the states that differ by swapping identical caches"},
       {"merge-contents", flag, "", by::chain & (on::caches | on::network),
        "Merge the states that differ by swapping equally popular contents"},
       {"show", text, "PART", by::chain,
        format_message("What the CSV output holds: matrix (the default), transitions, or states "
                       "(the default with {} or {})",
                       Remedy{"hitting"}, Remedy{"at"})}}};
  return {"chain",
          by::chain,
          "Show or export a Markov chain: its states, matrix and long run",
          "cachechain chain --policy fifo --contents 3 --capacity 2 --fractions",
          {own, solving_options(),
           general_options("table, json, csv, latex, markdown, svg (the diagram), dot, mtx (Matrix "
                           "Market), prism")},
          run_chain};
}

}  // namespace cachechain
