#pragma once

#include <string>
#include <vector>

#include "formats/output/json.hpp"

namespace cachechain {

/// A result of solve, simulate or verify as one flat object, whose columns docs/sweeps.md lists.
Json row_of(const Json& result);

/// The first release wrote rows without their cautions. They must not pass for rows that have none.
void upgrade_row(Json& row);
std::vector<std::string> cautions_in(const Json& row);

/// One order for all columns, whichever rows they were first seen in.
bool column_precedes(const std::string& a, const std::string& b);
/// Whether a column holds text; all others hold numbers.
bool is_text_column(const std::string& column);
/// Whether a column is a metric's own value, not its error or interval.
bool is_metric_column(const std::string& column);

}  // namespace cachechain
