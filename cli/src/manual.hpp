#pragma once

#include <string>

#include "classroom/verbs.hpp"

namespace cachechain {

// Everything that describes the options is made from their tables, so none of it can go stale.

std::string overview_help();
std::string help_for(const Verb& verb, const SystemKind& system);
std::string man_page();
std::string bash_completion();

}  // namespace cachechain
