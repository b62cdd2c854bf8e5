#pragma once

#include <map>
#include <optional>
#include <string>

#include "cachechain/base/number.hpp"
#include "formats/source.hpp"
#include "formats/table_options.hpp"

namespace cachechain {

struct GivenAnswer {
  /// None if it cannot be read as one number.
  std::optional<Number> value;
  /// The number's text, or else what was written.
  std::string text;
  /// Why there is no value.
  std::string problem;
};

/// By their labels in lower case.
using Answers = std::map<std::string, GivenAnswer>;

/// Lines such as "2a = 1/3", "b) 0,333" or "c; 25%", or a table whose columns are headed question
/// and answer. One bad line spoils no other.
Answers read_answers(const Source& source, const TableOptions& options, Notes& notes);

}  // namespace cachechain
