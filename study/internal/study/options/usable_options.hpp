#pragma once

#include "study/verbs/verb.hpp"

namespace cachechain {

/// A verb accepts more options than it can use, so that one scenario file serves every verb. These
/// are the ones that it uses for this system.
OptionGroups usable_options(const Verb& verb, const SystemKind& system);

}  // namespace cachechain
