#pragma once

#include "src/verbs/alternatives.hpp"

namespace cachechain {

/// Writes the page of `solve --report`. `views` are those of all the alternatives together.
void write_solve_report(const Invocation& invocation, const std::vector<Alternative>& alternatives,
                        const std::vector<Solution>& solutions, const Views& views, Front& front);

}  // namespace cachechain
