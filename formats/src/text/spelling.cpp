#include "formats/spelling.hpp"

#include <utf8proc.h>

#include <algorithm>
#include <cctype>
#include <cstdlib>
#include <memory>

#include "base/text.hpp"
#include "src/text/encodings.hpp"

namespace cachechain {
namespace {

/// Sorting a letter's accents takes quadratic time, and Unicode's stream-safe form allows 30.
bool has_piled_accents(std::string_view text) {
  constexpr int most_accents = 30;
  int accents = 0;
  while (!text.empty() && accents <= most_accents) {
    const utf8proc_category_t kind = utf8proc_category(take_code(text));
    accents = kind >= UTF8PROC_CATEGORY_MN && kind <= UTF8PROC_CATEGORY_ME ? accents + 1 : 0;
  }
  return accents > most_accents;
}

/// Such a text, or one that is no UTF-8, stays as it is.
std::string mapped(std::string_view text, int steps) {
  if (std::ranges::all_of(text, [](unsigned char c) { return c < 0x80; })) {
    return steps == UTF8PROC_CASEFOLD ? lower_case(text) : std::string(text);
  }
  if (has_piled_accents(text)) {
    return std::string(text);
  }
  utf8proc_uint8_t* bytes = nullptr;
  const utf8proc_ssize_t size =
      utf8proc_map(reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text), &bytes,
                   static_cast<utf8proc_option_t>(UTF8PROC_COMPOSE | steps));
  const std::unique_ptr<void, decltype(&std::free)> owner(bytes, std::free);
  return size < 0 ? std::string(text) : std::string(reinterpret_cast<char*>(bytes), size);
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

std::string composed(std::string_view text) { return mapped(text, UTF8PROC_STABLE); }

std::string case_folded(std::string_view text) { return mapped(text, UTF8PROC_CASEFOLD); }

std::string plain_words(std::string_view text) {
  std::string words;
  unsigned char before = ' ';
  for (const unsigned char c : mapped(text, UTF8PROC_COMPAT | UTF8PROC_STRIPMARK)) {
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
