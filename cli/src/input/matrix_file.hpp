#pragma once

#include <string>
#include <vector>

#include "cachechain/markov/chain.hpp"

namespace cachechain {

/// A square table with or without labels, or a Matrix Market file in coordinate form.
Matrix parse_matrix(const std::string& text, const std::string& name,
                    std::vector<std::string>& notes);

}  // namespace cachechain
