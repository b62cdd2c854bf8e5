#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cachechain {

/// How a file writes its numbers.
struct Notation {
  /// Either mark, as in a file typed without care. A number must then show which it has.
  static constexpr char mixed = '?';

  /// '.', ',' or `mixed`. The other mark may stand between thousands.
  char decimal = '.';
  /// Whether a plain space may stand there too.
  bool spaces_group = false;

  /// As `Number::parse` takes it; none if the cell is no number in this notation.
  std::optional<std::string> plain(std::string_view cell) const;
};

/// In any notation.
bool is_number(std::string_view cell, bool spaces_group = false);

/// Whether a cell holds a number, or what is left of one: a malformed one, n/a or #DIV/0!.
bool stands_for_number(std::string_view cell);

/// Whether the texts are 0, 1, 2, ... or 1, 2, 3, ..., and at least two.
bool counts_up(const std::vector<std::string_view>& texts);

/// Without what all of them start with, as to_ or the X that R puts before a number.
std::vector<std::string> without_prefix(std::vector<std::string> names);
/// Whether they count up behind such a prefix, as V1, V2, V3 do.
bool are_default_names(const std::vector<std::string>& names);

}  // namespace cachechain
