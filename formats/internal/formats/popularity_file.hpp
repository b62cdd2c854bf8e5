#pragma once

#include <optional>
#include <string>

#include "cachechain/models/demand.hpp"
#include "cachechain/models/popularity.hpp"
#include "formats/source.hpp"
#include "formats/table_options.hpp"

namespace cachechain {

/// Weights in one row, one column, or a column among others. `weight_column` is a heading, or a
/// number from 1.
Popularity read_popularity(const Source& source, TableOptions options,
                           std::optional<std::string> weight_column, Notes& notes);

/// The same, with each content's size from another column, if one is named.
Demand read_sized_popularity(const Source& source, TableOptions options,
                             std::optional<std::string> weight_column,
                             const std::optional<std::string>& size_column, Notes& notes);

}  // namespace cachechain
