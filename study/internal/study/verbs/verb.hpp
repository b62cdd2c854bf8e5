#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "cachechain/study/study.hpp"
#include "study/front.hpp"
#include "study/options/settings.hpp"
#include "study/systems/study.hpp"

namespace cachechain {

Status status_of(Verdict verdict);

/// A scenario with its file read and its options checked against the verb and the system.
struct Invocation {
  const SystemKind* system = nullptr;
  /// The options that this verb and system accept.
  OptionGroups known;
  Settings settings;
  /// The caller's scenario, with any program and data in memory. Valid only while the verb runs.
  const Scenario* given = nullptr;
};

struct Verb {
  std::string name;
  Uses uses;
  std::string summary;
  std::string example;
  OptionGroups options;
  Status (*run)(const Invocation&, Front&) = nullptr;
  std::string usage = "[SYSTEM] [SCENARIO.toml] [options]";
  /// The option that the first word after the verb sets, as "trace" for replay; empty if none.
  std::string operand;
  /// Whether a word that is named like a scenario file is the operand after all. May be null.
  bool (*is_operand)(const std::filesystem::path&, const Settings&) = nullptr;
  bool takes_program = false;
  bool takes_system = true;
};

using Verbs = std::vector<Verb>;

const Verbs& study_verbs();
OptionGroups options_of(const Verb& verb, const SystemKind& system);

Verb solve_verb();
Verb simulate_verb();
Verb verify_verb();
Verb chain_verb();
Verb sweep_verb();
Verb audit_verb();
Verb replay_verb();
Verb fit_verb();

}  // namespace cachechain
