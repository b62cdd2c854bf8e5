#pragma once

#include <string>
#include <vector>

#include "cachechain/base/results.hpp"

namespace cachechain {

/// Numbers keep every digit. Text that a spreadsheet would run as a formula gets an apostrophe.
std::string csv_line(const std::vector<Table::Cell>& cells);
std::string as_csv(const Table& table);

}  // namespace cachechain
