#include "src/text/encodings.hpp"

#include <algorithm>
#include <array>
#include <boost/locale/utf.hpp>
#include <iterator>

#include "base/text.hpp"
#include "formats/spelling.hpp"
#include "src/text/unicode.hpp"

namespace cachechain {
namespace {

std::string declared_encoding(std::string_view opening) {
  opening = trimmed(opening.substr(0, 200));
  const std::string_view declaration = opening.substr(0, opening.find("?>"));
  const std::size_t quote = declaration.find_first_of("\"'", declaration.find("encoding"));
  if (!declaration.starts_with("<?xml") || quote == std::string_view::npos) {
    return "";
  }
  const std::string_view name = declaration.substr(quote + 1);
  const std::string lower = lower_case(name.substr(0, name.find_first_of("\"'/")));
  // A declaration that can be read byte by byte is not UTF-16, whatever it says.
  return lower.starts_with("utf") || lower.ends_with("ascii") ? "" : lower;
}

/// Takes the first character off `bytes`.
char32_t take_character(std::string_view& bytes) {
  // Windows-1252 is Latin-1, but for the 32 codes from 0x80.
  constexpr std::u32string_view windows_signs = U"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";
  const auto first = static_cast<unsigned char>(bytes[0]);
  if (const int code = take_code(bytes); code >= 0) {
    return code;
  }
  return first < 0xA0 ? windows_signs[first - 0x80] : first;
}

/// What a sign becomes between these texts; 0 for nothing.
char32_t plain_sign(char32_t code, std::string_view before, std::string_view after) {
  if (code == U'\u00A0' || code == U'\u202F' || code == U'\u2009') {
    const bool marks_thousands =
        !before.empty() && is_digit(before.back()) &&
        std::min(after.substr(0, 4).find_first_not_of("0123456789"), after.size()) == 3;
    return marks_thousands ? U'\u202F' : U' ';
  }
  if (code == U'\u200B') {
    return 0;
  }
  return code == U'\u2212' ? U'-' : code;
}

bool may_compose(char32_t code) {
  const bool hangul_part = code >= 0x1100 && code < 0x1200;
  return code >= 0x300 && (hangul_part || is_combining(code));
}

bool is_plain(char c) { return static_cast<unsigned char>(c) < 0x80 && c != '\r' && c != '\x1A'; }

/// Without an early exit, so that it compiles to vector instructions.
bool is_all_plain(std::string_view lines) {
  unsigned char others = 0;
  for (const char c : lines) {
    others |= static_cast<unsigned char>(c & 0x80) | static_cast<unsigned char>(c == '\r') |
              static_cast<unsigned char>(c == '\x1A');
  }
  return others == 0;
}

}  // namespace

// Without a byte-order mark, UTF-16 shows in the zero bytes of its digits and Latin letters.
std::string marked_encoding(std::string_view opening) {
  using namespace std::string_view_literals;
  for (const auto& [mark, encoding] : {std::pair{"\xFF\xFE\0\0"sv, "UTF-32LE"},
                                       {"\0\0\xFE\xFF"sv, "UTF-32BE"},
                                       {"\xFF\xFE"sv, "UTF-16LE"},
                                       {"\xFE\xFF"sv, "UTF-16BE"}}) {
    if (opening.starts_with(mark)) {
      return encoding;
    }
  }
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < opening.size(); ++i) {
    zeros.at(i % 2) += opening[i] == 0 ? 1 : 0;
  }
  if (4 * std::max(zeros[0], zeros[1]) <= opening.size()) {
    return declared_encoding(opening);
  }
  return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
}

// A tenth of random bytes are such control codes.
bool could_be_text(std::string_view opening) {
  const std::size_t controls = std::ranges::count_if(opening, [](unsigned char c) {
    return c < ' ' && (c < '\t' || c > '\r') && c != '\x1A' && c != '\x1B';
  });
  return opening.find('\0') == std::string_view::npos && 25 * controls <= opening.size();
}

void append_tidied(std::string_view lines, Tidying tidying, std::string& text) {
  if (is_all_plain(lines)) {
    text += lines;
    return;
  }
  const std::size_t start = text.size();
  bool has_loose_accents = false;
  while (true) {
    const std::size_t plain = std::ranges::find_if_not(lines, is_plain) - lines.begin();
    text += lines.substr(0, plain);
    lines.remove_prefix(plain);
    if (lines.empty()) {
      break;
    }
    char32_t code = take_character(lines);
    if (code == U'\r') {
      // A file that was converted twice has \r\r\n.
      code = lines.starts_with('\n') || lines.starts_with("\r\n") ? 0 : U'\n';
    } else if (tidying != Tidying::none) {
      code = plain_sign(code, text, lines);
    }
    // The full-width - . / and digits of East Asian keyboards.
    if (tidying == Tidying::labels && code >= U'\uFF0D' && code <= U'\uFF19') {
      code -= U'\uFF0D' - U'-';
    }
    // Joined files have byte-order marks and the end-of-file mark of DOS anywhere.
    if (code != 0 && code != U'\uFEFF' && code != U'\x1A') {
      append_character(code, text);
      has_loose_accents |= may_compose(code);
    }
  }
  if (has_loose_accents && tidying == Tidying::labels) {
    text.replace(start, text.size(), composed(std::string_view(text).substr(start)));
  }
}

std::string as_label(std::string_view text) {
  std::string label;
  append_tidied(text, Tidying::labels, label);
  return label;
}

int take_code(std::string_view& text) {
  namespace utf = boost::locale::utf;
  std::string_view::iterator next = text.begin();
  const utf::code_point code = utf::utf_traits<char>::decode(next, text.end());
  const bool is_valid = code != utf::illegal && code != utf::incomplete;
  text.remove_prefix(is_valid ? next - text.begin() : 1);
  return is_valid ? static_cast<int>(code) : -1;
}

void append_character(char32_t code, std::string& text) {
  boost::locale::utf::utf_traits<char>::encode(code, std::back_inserter(text));
}

}  // namespace cachechain
