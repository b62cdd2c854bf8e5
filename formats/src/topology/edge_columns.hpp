#pragma once

#include <utility>

#include "src/tables/text_table.hpp"

namespace cachechain {

TableRules edge_rules();

/// The columns of a link's two ends. Refuses tables that hold a graph in another form.
std::pair<std::size_t, std::size_t> end_columns(const TextTable& table);

}  // namespace cachechain
