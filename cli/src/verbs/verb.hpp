#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "cli/src/console.hpp"
#include "cli/src/options/settings.hpp"
#include "cli/src/systems/study.hpp"

namespace cachechain {

enum class Status { done = 0, failed = 1, bad_input = 2, no_answer = 3 };

Status status_of(Verdict verdict);

/// A command line, understood.
struct Invocation {
  /// As they were given, from the verb on.
  std::vector<std::string> words;
  const SystemKind* system = nullptr;
  /// The options that this verb and system accept.
  OptionGroups known;
  Settings settings;
  std::vector<std::string> operands;
  /// The options on the command line that the verb has no use for.
  std::vector<std::string> unused;
};

struct Verb {
  /// What it takes besides a system and a scenario file.
  enum class Operands { none, name, program };

  std::string name;
  std::string summary;
  std::string example;
  OptionGroups options;
  Status (*run)(const Invocation&, Console&) = nullptr;
  std::string usage = "[SYSTEM] [SCENARIO.toml] [options]";
  Operands operands = Operands::none;
  bool takes_system = true;
};

const std::vector<Verb>& all_verbs();
OptionGroups options_of(const Verb& verb, const SystemKind& system);

Verb solve_verb();
Verb simulate_verb();
Verb verify_verb();
Verb chain_verb();
Verb sweep_verb();
Verb audit_verb();
Verb replay_verb();
Verb exercise_verb();

template <class Item>
std::vector<std::string> names_in(const std::vector<Item>& items) {
  std::vector<std::string> names(items.size());
  std::ranges::transform(items, names.begin(), &Item::name);
  return names;
}

template <class Item>
const Item& named_in(const std::vector<Item>& items, std::string_view what, std::string_view name) {
  return items[choose(what, name, names_in(items))];
}

}  // namespace cachechain
