#pragma once

#include "src/verbs/alternatives.hpp"

namespace cachechain {

/// Answers the `--find` of each alternative that has one. Its settings then give the system that
/// was found, and for a simulation the effort that all trials had.
void find_values(const Invocation& invocation, bool simulated,
                 std::vector<Alternative>& alternatives);

}  // namespace cachechain
