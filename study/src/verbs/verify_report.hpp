#pragma once

#include "src/verbs/alternatives.hpp"

namespace cachechain {

/// Writes the page that `--report` asks for.
void write_report(const Invocation& invocation, const std::vector<Alternative>& alternatives,
                  const std::vector<Verification>& results, Front& front);

}  // namespace cachechain
