#include "study/invocation.hpp"

#include <fmt/format.h>

#include <bit>
#include <cstring>
#include "base/overloaded.hpp"
#include "base/task.hpp"
#include "formats/scenario_file.hpp"
#include "src/options/variations.hpp"
#include "study/options/reading_options.hpp"
#include "study/options/usable_options.hpp"

namespace cachechain {
namespace {

Message help_of(const Verb& verb, const SystemKind& system) {
  const bool needs_name = verb.takes_system && &system != all_systems().data();
  return Message::Help{verb.name, needs_name ? system.name : ""};
}

void refuse_rivals(const Option& option, std::set<std::string>& seen) {
  if (seen.contains(option.rival)) {
    throw BadInput(
        fmt::format("'{}' and '{}' set the same thing; give only one", option.name, option.rival));
  }
  seen.insert(option.name);
}

bool has_key(const std::vector<ScenarioEntry>& entries, std::string_view key) {
  return std::ranges::any_of(
      entries, [&](const ScenarioEntry& entry) { return lower_case(entry.key) == key; });
}

/// Whether the key asks a question about a model, although `replay` has an option of that name. So
/// one file can serve both `solve --find` and a replay of the same cache.
bool is_question_for_model(const std::string& key, const std::vector<ScenarioEntry>& entries,
                           const Verb& verb, const OptionGroups& known) {
  const std::set<std::string> questions{"find",    "target", "minimize", "maximize",
                                        "between", "vary",   "case",     "series"};
  const Option* option = find_option(known, key);
  return verb.operand == "trace" && option != nullptr && questions.contains(option->name) &&
         !has_key(entries, "trace");
}

/// The options of a verb that the file's keys may set. A file can serve both a replay and a model
/// of the same cache, so a simulation takes its trace only if nothing else gives the requests.
OptionGroups options_from_file(const std::vector<ScenarioEntry>& entries, const Verb& verb,
                               const Invocation& invocation) {
  const auto is_given = [&](const char* name) {
    return std::ranges::count(invocation.given->options, name, &Setting::name) > 0;
  };
  // All that the file and the caller give for an option, as one text.
  const auto values_of = [&](const char* name) {
    std::string text;
    for (const auto& [key, values] : entries) {
      text += lower_case(key) == name ? joined(values, " ") : "";
    }
    for (const auto& [key, values] : invocation.given->options) {
      text += key == name ? joined(values, " ") : "";
    }
    return lower_case(text);
  };
  const std::string varied = values_of("vary") + values_of("case") + values_of("find") + "=";
  const auto is_set = [&](const char* name) {
    return has_key(entries, name) || is_given(name) ||
           varied.find(std::string(name) + "=") != std::string::npos;
  };
  const bool simulates = verb.name == "simulate" || values_of("run").ends_with("simulate");
  const bool takes_trace =
      is_given("trace") || invocation.given->trace.index() > 0 ||
      (simulates && has_key(entries, "trace") &&
       std::ranges::none_of(std::array{"popularity", "contents", "traffic"}, is_set));
  OptionGroups groups = invocation.known;
  if (verb.takes_system && !takes_trace) {
    std::erase_if(groups, [](const OptionGroup& group) {
      return std::ranges::count(group.options, "trace", &Option::name) > 0;
    });
  }
  return groups;
}

// The file may be another verb's saved result, so that verb's keys are skipped, not refused.
void apply_file(const std::vector<ScenarioEntry>& entries, const std::filesystem::path& file,
                const Verbs& verbs, const Verb& verb, Invocation& invocation) {
  OptionGroups any_verb;
  for (const Verb& other : verbs) {
    std::ranges::copy(options_of(other, *invocation.system), std::back_inserter(any_verb));
  }
  const OptionGroups known = options_from_file(entries, verb, invocation);
  std::set<std::string> seen;
  for (const auto& [key, values] : entries) {
    try {
      if (is_question_for_model(key, entries, verb, known)) {
        invocation.settings.add_notes({fmt::format(
            "{} names no trace, so its searches, alternatives and series are left to other verbs.",
            file.filename().string())});
      } else if (lower_case(key) != "system" &&
                 find_option(known, require_option(any_verb, key, "key").name) != nullptr) {
        const Option& option = *find_option(known, key);
        refuse_rivals(option, seen);
        invocation.settings.set(option, values, file);
      } else if (lower_case(key) == "matrix" || lower_case(key) == "trace") {
        invocation.settings.add_notes(
            {fmt::format("The {} in {} plays no part in this verb, so the result is not about it.",
                         lower_case(key), file.filename().string())});
      } else if (lower_case(key) == "find") {
        invocation.settings.add_notes({fmt::format(
            "Only solve, simulate and replay run the search in {}.", file.filename().string())});
      }
    } catch (const BadInput& problem) {
      throw BadInput(file.string() + ": " + problem.message());
    }
  }
}

void apply_options(const std::vector<Setting>& given, const Verbs& verbs, const Verb& verb,
                   Invocation& invocation) {
  std::set<std::string> seen;
  for (const auto& [name, values] : given) {
    const Option* option = find_option(invocation.known, name);
    if (option == nullptr &&
        std::ranges::any_of(all_systems(), [&, &wanted = name](const SystemKind& other) {
          return find_option(options_of(verb, other), wanted) != nullptr;
        })) {
      throw BadInput(format_message("{} is not an option of the system '{}'; see {}", Remedy{name},
                                    invocation.system->name, help_of(verb, *invocation.system)));
    }
    if (option == nullptr) {
      refuse_unknown_option("--" + name, verbs, verb, invocation.system);
    }
    refuse_rivals(*option, seen);
    invocation.settings.set(*option, values);
  }
}

/// The shorthands, such as --delay-law, whose `parts` are all set.
std::vector<const Option*> spelled_out_options(const Invocation& invocation) {
  const auto is_set = [&](const std::string& part) { return invocation.settings.has(part); };
  std::vector<const Option*> options;
  for (const OptionGroup& group : invocation.known) {
    for (const Option& option : group.options) {
      if (!option.parts.empty() && std::ranges::all_of(option.parts, is_set)) {
        options.push_back(&option);
      }
    }
  }
  return options;
}

/// Whether the caller overrides the file for this shorthand: sets it, varies it or turns it off.
bool is_overridden(const Option& option, const Invocation& invocation) {
  const Settings& settings = invocation.settings;
  if (option.type == OptionType::flag) {
    return settings.is_direct(option.name) && !settings.flag(option.name);
  }
  return settings.is_direct(option.name) ||
         (settings.is_direct("vary") &&
          std::ranges::count(Variations(settings.without("case"), invocation.known).names(),
                             option.name) > 0);
}

/// Takes out the parts that the file gave, so that no result records them.
void drop_parts(const Option& option, Settings& settings) {
  for (const std::string& part : option.parts) {
    if (!settings.is_direct(part)) {
      settings.erase(part);
    }
  }
}

const SystemKind& system_of(const Scenario& scenario, const std::vector<ScenarioEntry>& entries) {
  const SystemKind* system =
      scenario.system.empty() ? nullptr : &named_in(all_systems(), "system", scenario.system);
  for (const auto& [key, values] : entries) {
    if (lower_case(key) == "system") {
      const SystemKind* of_file = &named_in(all_systems(), "system", joined(values, ","));
      if (system != nullptr && system != of_file) {
        throw BadInput(fmt::format("{} describes the system '{}', not '{}'", scenario.file.string(),
                                   of_file->name, system->name));
      }
      system = of_file;
    }
  }
  return system != nullptr ? *system : all_systems().front();
}

void refuse_stray_data(const Verb& verb, const Scenario& scenario, const OptionGroups& known) {
  const auto refuse_if = [&](bool is_stray, const std::string& what) {
    if (is_stray) {
      throw BadInput(fmt::format("{} takes no {}", verb.name, what));
    }
  };
  refuse_if(!scenario.program.empty() && !verb.takes_program, "program");
  refuse_if((scenario.cache || scenario.event_cache) && !verb.takes_program, "cache");
  refuse_if(scenario.matrix && find_option(known, "matrix") == nullptr, "matrix");
  refuse_if(scenario.trace.index() > 0 && find_option(known, "trace") == nullptr, "trace");
}

/// A system reads its requests through its options, so ids in memory become a file of those ids.
void hold_ids_as_file(const Scenario& scenario, Settings& settings) {
  const auto hold = [&](auto ids) {
    std::string bytes(ids.size_bytes(), '\0');
    std::memcpy(bytes.data(), ids.data(), bytes.size());
    settings.files().hold("<trace>", std::move(bytes));
    settings.set("trace", "<trace>");
    settings.set("trace-format",
                 fmt::format("u{}{}", 8 * sizeof(ids[0]),
                             std::endian::native == std::endian::little ? "le" : "be"));
  };
  std::visit(Overloaded{[](std::monostate) {}, hold}, scenario.trace);
}

// A sweep has no use for the options of a verb that it does not run. The exception is --max-work,
// which limits the search of --start best in any verb.
bool has_effect(const Option& option, const Verb& verb, const Invocation& invocation) {
  const Uses used = option.used & invocation.system->uses;
  const Uses in_runs = used & (by::solve | by::simulate | by::verify);
  if (!(used & verb.uses & by::sweep).any() || !in_runs.any() || option.name == "max-work") {
    return (used & verb.uses).any();
  }
  const std::string run = lower_case(invocation.settings.text("run", "solve"));
  return std::ranges::any_of(study_verbs(), [&](const Verb& other) {
    return other.name == run && (in_runs & other.uses).any();
  });
}

}  // namespace

Invocation invocation_of(const Verbs& verbs, const Verb& verb, const Scenario& scenario) {
  Invocation invocation{.given = &scenario};
  Settings& settings = invocation.settings;
  const InCall call = entering_files_in(&settings.files().used());
  settings.set_rules(scenario.rules);
  // An audited program reads its own script, and perhaps other files among its words.
  std::ranges::for_each(scenario.program, note_input);
  for (const auto& [path, bytes] : scenario.files) {
    settings.files().hold(path, bytes);
  }
  for (const auto& [path, rows] : scenario.tables) {
    settings.files().hold(path, rows.text, TableOptions{'\t', '.', rows.header});
  }
  std::vector<ScenarioEntry> entries;
  if (verb.is_operand != nullptr && verb.is_operand(scenario.file, settings)) {
    if (std::ranges::count(scenario.options, verb.operand, &Setting::name) > 0) {
      throw BadInput(format_message("{} is no scenario file; add it to the list of {}",
                                    scenario.file.string(), Remedy{verb.operand}));
    }
    settings.set(verb.operand, scenario.file.string());
  } else if (!scenario.file.empty()) {
    Notes notes;
    entries = read_scenario(settings.files().streamed(scenario.file), notes);
    settings.add_notes(notes);
  }
  invocation.system = &system_of(scenario, entries);
  invocation.known = options_of(verb, *invocation.system);
  refuse_stray_data(verb, scenario, invocation.known);
  apply_file(entries, scenario.file, verbs, verb, invocation);
  const std::vector<const Option*> spelled_out = spelled_out_options(invocation);
  apply_options(scenario.options, verbs, verb, invocation);
  for (const Option* option : spelled_out) {
    if (is_overridden(*option, invocation)) {
      drop_parts(*option, settings);
    }
  }
  if (verb.takes_system) {
    hold_ids_as_file(scenario, settings);
  }
  // Refuses a bad --separator or the like, even if no file will be read.
  table_options(settings);
  return invocation;
}

Status perform(const Verb& verb, const Invocation& invocation, Front& front) {
  const Settings& settings = invocation.settings;
  const InCall call = entering_files_in(&settings.files().used());
  const Watch limit({}, {},
                    settings.has("max-memory")
                        ? std::optional(settings.parsed("max-memory", parse_bytes))
                        : std::nullopt);
  const Status status = verb.run(invocation, front);
  for (const Setting& given : invocation.given->options) {
    if (!has_effect(*find_option(invocation.known, given.name), verb, invocation)) {
      front.note(Remedy{given.name} + " changes nothing here.");
    }
  }
  return status;
}

void refuse_unknown_option(const std::string& name, const Verbs& verbs, const Verb& verb,
                           const SystemKind* system) {
  const SystemKind& likely = system != nullptr ? *system : all_systems().front();
  OptionGroups usable;
  for (const SystemKind& other : all_systems()) {
    if (system == nullptr || system == &other) {
      std::ranges::copy(usable_options(verb, other), std::back_inserter(usable));
    }
  }
  std::vector<std::string> owners;
  for (const Verb& other : verbs) {
    if (find_option(usable_options(other, likely), name) != nullptr) {
      owners.push_back(other.name);
    }
  }
  Message hint = option_suggestion(usable, name);
  if (!owners.empty() && find_option(usable, name) == nullptr) {
    hint = fmt::format("; it belongs to {}, not to {}", joined(owners, ", "), verb.name);
  }
  throw BadInput(format_message("unknown option {}{}", Message::Typed{name},
                                hint.empty() ? "; see " + help_of(verb, likely) : hint));
}

}  // namespace cachechain
