#pragma once

#include "study/verbs/verb.hpp"

namespace cachechain {

/// Reads the scenario's file and lays its options over that. A key of the file that belongs to
/// another of the `verbs` is passed over.
Invocation invocation_of(const Verbs& verbs, const Verb& verb, const Scenario& scenario);

/// Runs the verb within the invocation's memory limit, and with its inputs safe from its outputs.
Status perform(const Verb& verb, const Invocation& invocation, Front& front);

/// With the nearest name, or the verbs that it belongs to. `system` is null if it is not known yet.
[[noreturn]] void refuse_unknown_option(const std::string& name, const Verbs& verbs,
                                        const Verb& verb, const SystemKind* system);

}  // namespace cachechain
