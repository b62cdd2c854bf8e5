#pragma once

#include <optional>
#include <string>

#include "cachechain/models/popularity.hpp"
#include "formats/source.hpp"
#include "formats/table_options.hpp"

namespace cachechain {

/// Weights in one row, one column, or a column among others. `weight_column` is a heading, or a
/// number from 1.
Popularity read_popularity(const Source& source, TableOptions options,
                           std::optional<std::string> weight_column, Notes& notes);

}  // namespace cachechain
