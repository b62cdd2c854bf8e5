#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace cachechain {

// What needs Unicode's tables. They come from utf8proc, or from the browser.

/// Whether the character is an accent or another mark that belongs to the character before it.
bool is_mark(char32_t code);
/// Whether normalizing may reorder the character, or join it to the one before it.
bool is_combining(char32_t code);

/// Each of these also composes letters and accents.
enum class UnicodeForm : std::uint8_t {
  composed,
  case_folded,
  /// With compatibility characters such as ligatures spelled out, and without accents.
  without_marks,
};

/// A text that is no UTF-8 stays as it is.
std::string normalized(std::string_view text, UnicodeForm form);

}  // namespace cachechain
