#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "study/front.hpp"
#include "study/options/settings.hpp"
#include "study/systems/study.hpp"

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
  Status (*run)(const Invocation&, Front&) = nullptr;
  std::string usage = "[SYSTEM] [SCENARIO.toml] [options]";
  Operands operands = Operands::none;
  bool takes_system = true;
};

const std::vector<Verb>& study_verbs();
OptionGroups options_of(const Verb& verb, const SystemKind& system);

Verb solve_verb();
Verb simulate_verb();
Verb verify_verb();
Verb chain_verb();
Verb sweep_verb();
Verb audit_verb();
Verb replay_verb();

}  // namespace cachechain
