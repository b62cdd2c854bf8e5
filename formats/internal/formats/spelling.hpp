#pragma once

#include <string>
#include <string_view>

namespace cachechain {

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
/// One digit or more, and nothing else.
bool is_digits(std::string_view text);

/// Whether a text is meant as a number, even a malformed one, rather than as a word.
bool looks_numeric(std::string_view text);

/// As it would be read from a table.
std::string as_label(std::string_view text);
/// With U+FFFD for each byte that is no part of a character that XML allows.
std::string well_formed(std::string_view text);
/// In Unicode's composed form.
std::string composed(std::string_view text);
/// In lower case, for any script.
std::string case_folded(std::string_view text);
/// The same without accents, and with one blank for whatever stands between words: "video id" for
/// "VídeoID".
std::string plain_words(std::string_view text);

}  // namespace cachechain
