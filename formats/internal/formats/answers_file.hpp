#pragma once

#include <map>
#include <string>

#include "cachechain/base/number.hpp"
#include "formats/source.hpp"
#include "formats/table_options.hpp"

namespace cachechain {

/// By their labels in lower case.
using Answers = std::map<std::string, Number>;

/// Lines such as "2a = 1/3", "b) 0,333" or "c; 25%", or a table whose columns are headed question
/// and answer.
Answers read_answers(const Source& source, const TableOptions& options, Notes& notes);

}  // namespace cachechain
