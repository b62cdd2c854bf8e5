#pragma once

#include <optional>
#include <string>

#include "src/tables/text_table.hpp"

namespace cachechain {

struct WeightColumns {
  std::size_t weights = 0;
  std::optional<std::size_t> labels;
  /// The table has no other column, so a label that comes twice is a content that does.
  bool labels_are_keys = false;
};

/// `wanted` is the user's `--weight-column`.
TableRules popularity_rules(const std::optional<std::string>& wanted);
/// The column of `sizes`, if there is one, holds neither the weights nor the labels.
WeightColumns weight_columns(TextTable& table, const std::optional<std::string>& wanted,
                             std::optional<std::size_t> sizes);

bool heads_weights(std::string_view heading);

}  // namespace cachechain
