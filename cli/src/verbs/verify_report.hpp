#pragma once

#include "cli/src/verbs/alternatives.hpp"

namespace cachechain {

/// Writes the page that `--report` asks for.
void write_report(const Invocation& invocation, const std::vector<Alternative>& alternatives,
                  const std::vector<Verification>& results, Console& console);

}  // namespace cachechain
