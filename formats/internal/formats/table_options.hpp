#pragma once

#include <optional>
#include <string>

namespace cachechain {

/// What the user has said about a table. The rest is worked out.
struct TableOptions {
  std::optional<char> separator;
  /// '.' or ','.
  std::optional<char> decimal;
  std::optional<bool> header;
  /// Whether a row that equals the sum of the others is their total, and so no content.
  std::optional<bool> total;
};

/// From a name such as "tab", or the character itself.
char separator_named(const std::string& name);
std::string separator_name(char separator);

}  // namespace cachechain
