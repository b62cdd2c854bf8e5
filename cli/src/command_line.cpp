#include "src/command_line.hpp"

#include <fmt/format.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "formats/scenario_file.hpp"
#include "src/manual.hpp"
#include "study/options/applicability.hpp"
#include "study/options/reading_options.hpp"

namespace cachechain {
namespace {

struct Words {
  std::vector<std::pair<std::string, std::vector<std::string>>> options;
  std::vector<std::string> operands;
};

const SystemKind* system_named(const std::string& word) {
  const auto found = std::ranges::find(all_systems(), word, &SystemKind::name);
  return found == all_systems().end() ? nullptr : &*found;
}

bool is_scenario(const std::string& word) {
  return word.ends_with(".toml") || word.ends_with(".json");
}

[[noreturn]] void refuse_unknown(const std::string& name, const Verb& verb,
                                 const std::vector<std::string>& operands) {
  const SystemKind* named = system_named(operands.front());
  const SystemKind& system = named != nullptr ? *named : all_systems().front();
  // The system may be in a scenario file, which has not been read yet.
  OptionGroups usable;
  for (const SystemKind& other : all_systems()) {
    if (&other == &system || (named == nullptr && is_scenario(operands.front()))) {
      std::ranges::copy(usable_options(verb, other), std::back_inserter(usable));
    }
  }
  std::vector<std::string> owners;
  for (const Verb& other : all_verbs()) {
    if (find_option(usable_options(other, system), name) != nullptr) {
      owners.push_back(other.name);
    }
  }
  std::string hint = option_suggestion(usable, name);
  if (!owners.empty() && find_option(usable, name) == nullptr) {
    hint = fmt::format("; it belongs to {}, not to {}", joined(owners, ", "), verb.name);
  }
  throw BadInput(fmt::format(
      "unknown option {}{}", in_quotes(name),
      hint.empty() ? fmt::format("; see 'cachechain {} --help'", command_name(verb, system))
                   : hint));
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
          CLI::Option* added =
              option.value.empty() ? app.add_flag("--" + name) : app.add_option("--" + name);
          declared[name] = {&option, added->multi_option_policy(CLI::MultiOptionPolicy::TakeAll)};
        }
      }
    }
  }
  std::ranges::reverse(words);
  try {
    app.parse(words);
  } catch (const CLI::Error& problem) {
    throw BadInput(
        fmt::format("{}; see 'cachechain {} --help'", one_line(problem.what()), verb.name));
  }
  Words result{.operands = app.remaining()};
  for (const std::string& word : result.operands) {
    if (word.size() > 1 && word.starts_with('-')) {
      refuse_unknown(word.substr(0, word.find('=')), verb, result.operands);
    }
  }
  for (const CLI::Option* given : app.parse_order()) {
    const std::string name = given->get_lnames().front();
    result.options.emplace_back(name, declared[name].first->repeatable
                                          ? given->results()
                                          : std::vector{given->results().back()});
  }
  return result;
}

void refuse_rivals(const Option& option, std::set<std::string>& seen) {
  if (seen.contains(option.rival)) {
    throw BadInput(
        fmt::format("'{}' and '{}' set the same thing; give only one", option.name, option.rival));
  }
  seen.insert(option.name);
}

// A saved result may come from another verb, whose keys are then of no use but no mistake either.
void apply_file(const std::vector<ScenarioEntry>& entries, const std::filesystem::path& file,
                Invocation& invocation) {
  OptionGroups any_verb;
  for (const Verb& verb : all_verbs()) {
    std::ranges::copy(options_of(verb, *invocation.system), std::back_inserter(any_verb));
  }
  std::set<std::string> seen;
  for (const auto& [key, values] : entries) {
    try {
      if (lower_case(key) != "system" &&
          find_option(invocation.known, require_option(any_verb, key, "key").name) != nullptr) {
        const Option& option = *find_option(invocation.known, key);
        refuse_rivals(option, seen);
        invocation.settings.set(option, values, file);
      }
    } catch (const BadInput& problem) {
      throw BadInput(file.string() + ": " + problem.what());
    }
  }
}

void apply_options(const Words& given, const Verb& verb, Invocation& invocation) {
  std::set<std::string> seen;
  for (const auto& [name, values] : given.options) {
    const Option* option = find_option(invocation.known, name);
    if (option == nullptr) {
      throw BadInput(
          fmt::format("--{} is not an option of the system '{}'; see 'cachechain {} --help'", name,
                      invocation.system->name, command_name(verb, *invocation.system)));
    }
    refuse_rivals(*option, seen);

    const bool bare_flag = option->value.empty() && (values[0].empty() || values[0] == "1");
    invocation.settings.set(*option, bare_flag ? std::vector<std::string>{"true"} : values);
  }
}

std::vector<ScenarioEntry> scenario_named(const std::string& file, Settings& settings) {
  if (!std::filesystem::exists(file) && file.find_first_of("./") == std::string::npos) {
    throw BadInput(fmt::format(
        "{} is neither a scenario file nor a system ({}); a value needs its --option before it",
        in_quotes(file), joined(names_in(all_systems()), ", ")));
  }
  Notes notes;
  std::vector<ScenarioEntry> entries = read_scenario({file}, notes);
  settings.add_notes(notes);
  return entries;
}

}  // namespace

std::variant<Invocation, std::string> parse_command_line(const Verb& verb,
                                                         const std::vector<std::string>& words) {
  const auto dashes = std::ranges::find(words, "--");
  const std::vector<std::string> own(words.begin() + 1, dashes);
  if (std::ranges::count(own, "--help") + std::ranges::count(own, "-h") > 0) {
    const SystemKind* named = system_named(own.front());
    return help_for(verb, named != nullptr && verb.operands != Verb::Operands::program
                              ? *named
                              : all_systems().front());
  }
  Words given = split_words(verb, own);
  Invocation invocation{.words = words};
  if (dashes != words.end()) {
    auto& rest = verb.operands == Verb::Operands::program ? invocation.operands : given.operands;
    rest.insert(rest.end(), dashes + 1, words.end());
  }

  if (verb.operands == Verb::Operands::name && !given.operands.empty() &&
      !is_scenario(given.operands.front())) {
    invocation.operands.push_back(given.operands.front());
    given.operands.erase(given.operands.begin());
  }
  invocation.system = given.operands.empty() ? nullptr : system_named(given.operands.front());
  if (invocation.system != nullptr) {
    given.operands.erase(given.operands.begin());
  }
  const std::string file = given.operands.empty() ? "" : given.operands.front();
  const std::vector<ScenarioEntry> entries = given.operands.empty()
                                                 ? std::vector<ScenarioEntry>()
                                                 : scenario_named(file, invocation.settings);
  if (given.operands.size() > 1) {
    throw BadInput(fmt::format("{} is one word too many; see 'cachechain {} --help'",
                               in_quotes(given.operands[1]), verb.name));
  }
  for (const auto& [key, values] : entries) {
    if (lower_case(key) == "system") {
      const SystemKind* of_file = &named_in(all_systems(), "system", joined(values, ","));
      if (invocation.system != nullptr && invocation.system != of_file) {
        throw BadInput(fmt::format("{} describes the system '{}', not '{}'", file, of_file->name,
                                   invocation.system->name));
      }
      invocation.system = of_file;
    }
  }
  invocation.system = invocation.system != nullptr ? invocation.system : &all_systems().front();
  invocation.known = options_of(verb, *invocation.system);
  apply_file(entries, file, invocation);
  apply_options(given, verb, invocation);
  for (const auto& [name, values] : given.options) {
    if (!has_use(verb, invocation, name)) {
      invocation.unused.push_back(name);
    }
  }
  // A mistake in these is one even where no file is read.
  table_options(invocation.settings);
  return invocation;
}

}  // namespace cachechain
