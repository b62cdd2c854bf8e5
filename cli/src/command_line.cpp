#include "src/command_line.hpp"

#include <fmt/format.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <fstream>

#include "formats/scenario_file.hpp"
#include "src/manual.hpp"
#include "study/invocation.hpp"

namespace cachechain {
namespace {

struct Words {
  std::vector<Setting> options;
  std::vector<std::string> operands;
};

const SystemKind* system_named(const std::string& word) {
  const auto found = std::ranges::find(all_systems(), word, &SystemKind::name);
  return found == all_systems().end() ? nullptr : &*found;
}

bool is_scenario(const std::string& word) {
  return word.ends_with(".toml") || word.ends_with(".json");
}

/// Null if the operand is a scenario file, which may name a system but has not been read yet.
const SystemKind* likely_system(const std::string& first_operand) {
  const SystemKind* named = system_named(first_operand);
  return named != nullptr || is_scenario(first_operand) ? named : all_systems().data();
}

/// CLI11 words a missing value as "--capacity: 1 required  missing".
std::string fault_in(const CLI::Error& problem) {
  const std::string fault = one_line(problem.what());
  return fault.ends_with(" missing") ? fault.substr(0, fault.find(':')) + " needs a value" : fault;
}

// The scenario file may name the system, so at this point every system's options are let through.
Words split_words(const Verb& verb, std::vector<std::string> words) {
  CLI::App app;
  app.set_help_flag();
  app.allow_extras();
  OptionGroups known;
  for (const SystemKind& system : all_systems()) {
    std::ranges::copy(options_of(verb, system), std::back_inserter(known));
  }
  std::map<std::string, std::pair<const Option*, CLI::Option*>> declared;
  for (const OptionGroup& group : known) {
    for (const Option& option : group.options) {
      for (const std::string& name : {option.name, option.alias}) {
        if (!name.empty() && !declared.contains(name)) {
          CLI::Option* added = option.type == OptionType::flag ? app.add_flag("--" + name)
                                                               : app.add_option("--" + name);
          declared[name] = {&option, added->multi_option_policy(CLI::MultiOptionPolicy::TakeAll)};
        }
      }
    }
  }
  std::ranges::reverse(words);
  try {
    app.parse(words);
  } catch (const CLI::Error& problem) {
    throw BadInput(fmt::format("{}; see 'cachechain {} --help'", fault_in(problem), verb.name));
  }
  Words result{.operands = app.remaining()};
  for (const std::string& word : result.operands) {
    if (word.size() > 1 && word.starts_with('-')) {
      refuse_unknown_option(word.substr(0, word.find('=')), all_verbs(), verb,
                            likely_system(result.operands.front()));
    }
  }
  for (const CLI::Option* given : app.parse_order()) {
    const std::string name = given->get_lnames().front();
    const Option& option = *declared[name].first;
    const std::string& last = given->results().back();
    const bool bare_flag = option.type == OptionType::flag && (last.empty() || last == "1");
    result.options.emplace_back(name, option.repeatable
                                          ? given->results()
                                          : std::vector<std::string>{bare_flag ? "true" : last});
  }
  return result;
}

/// A log of JSON Lines may be called .json too. Unlike a saved result, it has an object on each
/// line.
bool holds_json_lines(const std::string& word) {
  std::error_code unknown;
  std::ifstream file;
  if (std::filesystem::is_regular_file(word, unknown)) {
    file.open(word);
  }
  std::string opening(1 << 20, '\0');
  file.read(opening.data(), std::ssize(opening));
  const std::size_t end = opening.find('\n');
  return opening.starts_with('{') && end != std::string::npos &&
         trimmed(opening.substr(0, end)).ends_with('}') && opening[end + 1] == '{';
}

/// Whether the last of several operands is a scenario file whose name does not say so. A pipe
/// cannot be looked into, so it is one unless the trace comes from pipes too.
bool is_unnamed_scenario(std::span<const std::string> operands) {
  constexpr std::uintmax_t largest_tried = 1 << 20;
  const Source last{operands.back()};
  if (last.is_pipe()) {
    return operands.size() == 2 && !Source{operands.front()}.is_pipe();
  }
  try {
    Notes ignored;
    std::error_code unknown;
    return std::filesystem::file_size(last.path, unknown) <= largest_tried &&
           !read_scenario(last, ignored).empty();
  } catch (const BadInput&) {
    return false;
  }
}

/// How many of the first operands are the files of a trace.
std::size_t trace_files_among(std::span<const std::string> operands) {
  std::size_t files = 0;
  for (const std::string& word : operands) {
    const bool may_be_other = files > 0 && files + 1 == operands.size();
    if ((is_scenario(word) && !holds_json_lines(word)) ||
        (files > 0 && system_named(word) != nullptr) ||
        (may_be_other && is_unnamed_scenario(operands))) {
      break;
    }
    ++files;
  }
  return files;
}

void take_operands(std::span<const std::string> operands, const Verb& verb, Scenario& scenario) {
  if (verb.operand == "trace") {
    if (const std::size_t files = trace_files_among(operands); files > 0) {
      scenario.options.emplace_back(verb.operand,
                                    std::vector(operands.begin(), operands.begin() + files));
      operands = operands.subspan(files);
    }
  } else if (!verb.operand.empty() && !operands.empty() &&
             (operands.size() > 1 || !is_scenario(operands.front()))) {
    scenario.options.emplace_back(verb.operand, operands.front());
    operands = operands.subspan(1);
  }
  if (!operands.empty() && system_named(operands.front()) != nullptr) {
    scenario.system = operands.front();
    operands = operands.subspan(1);
  }
  if (operands.empty()) {
    return;
  }
  scenario.file = operands.front();
  if (!exists(scenario.file) && operands.front().find_first_of("./") == std::string::npos) {
    throw BadInput(fmt::format(
        "{} is neither a scenario file nor a system ({}); a value needs its --option before it",
        in_quotes(operands.front()), joined(names_in(all_systems()), ", ")));
  }
  if (operands.size() > 1) {
    throw BadInput(fmt::format("{} is one argument too many; see 'cachechain {} --help'",
                               in_quotes(operands[1]), verb.name));
  }
}

}  // namespace

std::variant<Scenario, std::string> parse_command_line(const Verb& verb,
                                                       const std::vector<std::string>& words) {
  const auto dashes = std::ranges::find(words, "--");
  const std::vector<std::string> own(words.begin() + 1, dashes);
  if (std::ranges::count(own, "--help") + std::ranges::count(own, "-h") > 0) {
    const SystemKind* named = system_named(own.front());
    return help_for(verb, named != nullptr && !verb.takes_program ? *named : all_systems().front());
  }
  Words given = split_words(verb, own);
  Scenario scenario{.options = std::move(given.options)};
  if (dashes != words.end()) {
    auto& rest = verb.takes_program ? scenario.program : given.operands;
    rest.insert(rest.end(), dashes + 1, words.end());
  }
  take_operands(given.operands, verb, scenario);
  return scenario;
}

}  // namespace cachechain
