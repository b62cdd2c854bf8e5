#pragma once

#include <string>

#include "study/verbs/verb.hpp"

namespace cachechain {

/// A verb accepts more options than it can use, so that one scenario file serves every verb. These
/// are the ones that it uses for this system.
OptionGroups usable_options(const Verb& verb, const SystemKind& system);

/// Whether one of those can change what this very command does.
bool has_use(const Verb& verb, const Invocation& invocation, const std::string& name);

/// As "solve", or "solve vod" for a system other than the default.
std::string command_name(const Verb& verb, const SystemKind& system);

}  // namespace cachechain
