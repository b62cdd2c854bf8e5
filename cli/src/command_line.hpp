#pragma once

#include <string>
#include <variant>
#include <vector>

#include "classroom/verbs.hpp"

namespace cachechain {

/// What the words, of which the first is the verb, ask for; or the help, if they ask for that.
std::variant<Scenario, std::string> parse_command_line(const Verb& verb,
                                                       const std::vector<std::string>& words);

}  // namespace cachechain
