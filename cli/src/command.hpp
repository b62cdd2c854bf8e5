#pragma once

#include <string>
#include <vector>

#include "src/console.hpp"

namespace cachechain {

/// Runs `cachechain WORDS...` and returns its exit status.
int run_command(const std::vector<std::string>& words, Console& console);

}  // namespace cachechain
