#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "formats/answers_file.hpp"

namespace cachechain {

// From what a student wrote after a label to a number. Only what a teacher would read without
// doubt has a value.

/// The text with its full-width signs, superscripts and the like as a Western keyboard gives them.
std::string in_keyboard_signs(std::string_view text);

/// Whether the text states a number, in either decimal notation.
bool states_number(std::string_view text);
/// The same without a name or an expression before the number. "p = 0.4" may be a step of the
/// working, but "0.4" is a result.
bool states_bare_number(std::string_view text);

/// The decimal mark that the texts show, if they show just one.
std::optional<char> shown_decimal_mark(const std::vector<std::string>& texts);

/// Reads "1/3", "pi(AB) = 24/65 ≈ 0.369", "3 classes", "45/323 (about 0.139)" or "13.9\%". Of
/// several forms of one number, the most precise counts.
GivenAnswer read_answer_value(std::string_view written, std::optional<char> decimal);

}  // namespace cachechain
