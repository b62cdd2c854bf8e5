#pragma once

#include "formats/output/document.hpp"
#include "formats/output/json_fwd.hpp"
#include "formats/output/plot.hpp"

namespace cachechain {

// What the page in a browser lays out and draws by itself. web/src/engine/types.ts has the same
// shapes. They pass only between two parts of one file, so they are no stored format.

/// A passage is split into words, code and formulas in TeX.
Json json_of(const Document& document);
Json json_of(const Plot& plot);

}  // namespace cachechain
