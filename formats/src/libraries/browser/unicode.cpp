#include "src/text/unicode.hpp"

#include <array>
#include <unordered_map>

#include "base/browser.hpp"
#include "formats/spelling.hpp"
#include "src/text/encodings.hpp"

namespace cachechain {

// A trace may have millions of such characters, so the browser is asked once for each.
bool is_mark(char32_t code) {
  static std::unordered_map<char32_t, bool> known;
  const auto [entry, is_new] = known.try_emplace(code);
  if (is_new) {
    std::string character;
    append_character(code, character);
    entry->second = ask_browser("isMark", character) == "true";
  }
  return entry->second;
}

// JavaScript does not tell a character's combining class, but every combining character is a mark.
bool is_combining(char32_t code) { return is_mark(code); }

std::string normalized(std::string_view text, UnicodeForm form) {
  // In the order of UnicodeForm.
  constexpr std::array services{"composed", "caseFolded", "withoutMarks"};
  return well_formed(text) == text ? ask_browser(services.at(static_cast<int>(form)), text)
                                   : std::string(text);
}

}  // namespace cachechain
