#pragma once

#include <string>

#include "formats/output/document.hpp"

namespace cachechain {

/// One table or several, which fit the page however long or wide the grid is. It needs the preamble
/// of `as_latex`.
std::string latex_table(Document::Grid grid);

}  // namespace cachechain
