#pragma once

#include <string>

#include "formats/output/chain_views.hpp"

namespace cachechain {

/// A Graphviz string whose text is shown as it is.
std::string dot_quoted(std::string_view text);

/// Graphviz, with a box around each closed class.
std::string as_dot(const ChainReport& chain, const Transitions& matrix);
std::string as_matrix_market(const ChainReport& chain, const Transitions& matrix);
}  // namespace cachechain
