#include "formats/spelling.hpp"

#include <algorithm>
#include <cctype>

#include "base/text.hpp"
#include "src/text/encodings.hpp"
#include "src/text/unicode.hpp"

namespace cachechain {
namespace {

/// Sorting a letter's accents takes quadratic time, and Unicode's stream-safe form allows 30.
bool has_piled_accents(std::string_view text) {
  constexpr int most_accents = 30;
  int accents = 0;
  while (!text.empty() && accents <= most_accents) {
    const int code = take_code(text);
    accents = code >= 0 && is_mark(code) ? accents + 1 : 0;
  }
  return accents > most_accents;
}

/// Such a text, or one that is no UTF-8, stays as it is.
std::string mapped(std::string_view text, UnicodeForm form) {
  if (std::ranges::all_of(text, [](unsigned char c) { return c < 0x80; })) {
    return form == UnicodeForm::case_folded ? lower_case(text) : std::string(text);
  }
  return has_piled_accents(text) ? std::string(text) : normalized(text, form);
}

}  // namespace

bool is_digits(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, is_digit);
}

bool looks_numeric(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of("+-."), text.size()));
  if (text.empty() || !is_digit(text[0])) {
    return text.size() == 3 && (lower_case(text) == "nan" || lower_case(text) == "inf");
  }
  return std::ranges::count_if(text.substr(0, 64),
                               [](unsigned char c) { return std::isalpha(c) != 0; }) <= 1;
}

std::string composed(std::string_view text) { return mapped(text, UnicodeForm::composed); }

std::string case_folded(std::string_view text) { return mapped(text, UnicodeForm::case_folded); }

std::string plain_words(std::string_view text) {
  std::string words;
  unsigned char before = ' ';
  for (const unsigned char c : mapped(text, UnicodeForm::without_marks)) {
    const bool in_word = c >= 0x80 || std::isalnum(c) != 0;
    if (!in_word || (std::isupper(c) != 0 && std::islower(before) != 0)) {
      words += words.ends_with(' ') ? "" : " ";
    }
    if (in_word) {
      words += static_cast<char>(c);
    }
    before = c;
  }
  return case_folded(trimmed(words));
}

std::string well_formed(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const int code = take_code(text);
    append_character(code < 0 || code == 0xFFFE || code == 0xFFFF ? 0xFFFD : code, result);
  }
  return result;
}

}  // namespace cachechain
