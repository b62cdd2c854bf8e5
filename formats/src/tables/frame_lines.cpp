#include "src/tables/frame_lines.hpp"

#include <regex>

#include "base/text.hpp"

namespace cachechain {
namespace {

bool has_sign(std::string_view line, std::string_view signs) {
  return line.find_first_of(signs) != std::string_view::npos;
}

bool has_text(std::string_view line, std::string_view text) {
  return line.find(text) != std::string_view::npos;
}

bool starts_character(char byte) { return (byte & 0xC0) != 0x80; }

/// Every footer starts with one of these, which spares most rows the regular expressions.
bool may_be_footer(std::string_view line) {
  constexpr std::size_t longest_footer = 400;
  return line.size() <= longest_footer && has_sign(line, " ") &&
         (has_sign(line.substr(0, 1), "([CNLFTd") || has_text(line, " row") ||
          has_text(line, " record"));
}

}  // namespace

bool has_only(std::string_view line, std::string_view signs) {
  return line.find_first_not_of(signs) == std::string_view::npos;
}

std::string in_ascii(std::string_view line) {
  std::string plain;
  while (!line.empty()) {
    const std::string_view sign = line.substr(0, 3);
    if (!sign.starts_with("\xE2\x94") && !sign.starts_with("\xE2\x95")) {
      plain += line[0];
      line.remove_prefix(1);
      continue;
    }
    if (has_text("│┃┆┊║", sign)) {
      plain += '|';
    } else {
      plain += has_text("─━┄╌═", sign) ? '-' : '+';
    }
    line.remove_prefix(sign.size());
  }
  return plain;
}

bool is_fence(std::string_view line) { return line.starts_with("```") || line == "~~~"; }

bool has_side_bars(std::string_view line) {
  return line.size() > 1 && line.starts_with('|') && line.ends_with('|');
}

// A dash alone, as in "| - | - |", stands for a missing value.
bool is_rule(std::string_view line) {
  return has_only(line, "-=+|: ") &&
         (has_text(line, "---") || has_text(line, "===") ||
          (has_sign(line, "-") && has_sign(line, "+|") && !has_sign(line, " ")));
}

std::vector<std::string> headings_in_rule(std::string_view line) {
  if (!line.starts_with("+-") || !line.ends_with("-+") || is_rule(line)) {
    return {};
  }
  std::vector<std::string> headings = split(line.substr(1, line.size() - 2), '+');
  for (std::string& heading : headings) {
    heading.erase(0, heading.find_first_not_of('-'));
    heading.erase(heading.find_last_not_of('-') + 1);
  }
  return headings;
}

bool is_footer(std::string_view line) {
  static const std::regex footer(
      R"(\(\d+ rows?( affected)?\)|\d+ (rows?|record\(s\)) (in set|selected).*|Time: [\d.,]+ ms.*|)"
      R"(\| *\d+ rows? +\d+ columns? *\||\[\d+ rows x \d+ columns\]|)"
      R"(((Name|Length|Freq): .*, )?dtype: .*|Categories \(\d+, .*)");
  return may_be_footer(line) && std::regex_match(line.begin(), line.end(), footer);
}

std::optional<std::size_t> rows_stated_in(std::string_view line) {
  static const std::regex count(
      R"(\((\d{1,18})[^\d()]+\)|(\d{1,18}) (rows?|record\(s\)) (in set|selected).*)");
  std::match_results<std::string_view::const_iterator> match;
  if (!may_be_footer(line) || !std::regex_match(line.begin(), line.end(), match, count)) {
    return std::nullopt;
  }
  return parse_size(match[1].matched ? match.str(1) : match.str(2));
}

bool is_prompt(std::string_view line) {
  const std::string_view word = line.substr(0, line.find(' '));
  return line == "Bye" || (!has_sign(word, "|") && (word.ends_with('>') || word.ends_with("=#")));
}

bool shows_rows_left_out(std::string_view line) {
  const bool is_dots = has_only(line, ".…·| ") &&
                       (has_text(line, "..") || has_text(line, "…") || has_text(line, "·"));
  return is_dots || line.starts_with("only showing top ") ||
         (line.starts_with("# ") && has_text(line, " more row"));
}

std::vector<std::size_t> places_of(char sign, std::string_view line) {
  std::vector<std::size_t> places;
  std::size_t place = 0;
  for (const char byte : line) {
    if (byte == sign) {
      places.push_back(place);
    }
    place += starts_character(byte) ? 1 : 0;
  }
  return places;
}

std::optional<std::vector<std::string>> cut_at(std::span<const std::size_t> places, char sign,
                                               std::string_view line) {
  std::vector<std::string> cells(places.size() + 1);
  std::size_t cell = 0;
  std::size_t place = 0;
  for (const char byte : line) {
    if (cell < places.size() && place == places[cell] && starts_character(byte)) {
      if (byte != sign) {
        return std::nullopt;
      }
      ++cell;
    } else {
      cells[cell] += byte;
    }
    place += starts_character(byte) ? 1 : 0;
  }
  for (std::string& text : cells) {
    text = std::string(trimmed(text));
  }
  return cells;
}

}  // namespace cachechain
