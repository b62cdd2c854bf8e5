#include "cli/src/input/cells.hpp"

#include <algorithm>
#include <set>

#include "models/src/text.hpp"

namespace cachechain {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_blank(char c) { return c == ' ' || c == '\t'; }

/// The line with what stands between double quotes left out.
std::string outside_quotes(std::string_view line) {
  std::string outside;
  bool quoted = false;
  for (const char c : line) {
    quoted = quoted != (c == '"');
    if (!quoted) {
      outside += c;
    }
  }
  return outside;
}

// Reads a quoted cell from its opening quote, where "" is a quote, and returns the place after it.
std::size_t read_quoted(std::string_view line, std::size_t at, std::string& cell) {
  for (++at; at < line.size(); ++at) {
    if (line[at] == '"' && (++at == line.size() || line[at] != '"')) {
      break;
    }
    cell += line[at];
  }
  return at;
}

// True if every comma stands between digits, and no word has two.
bool commas_could_be_decimal(const std::string& line) {
  bool seen = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (line[i] == ',' && (seen || i == 0 || !is_digit(line[i - 1]) || !is_digit(line[i + 1]))) {
      return false;
    }
    seen = (seen || line[i] == ',') && !is_blank(line[i]);
  }
  return true;
}

// The lines end in digits with a comma among them, as "0,5", "2,30" or "Video 1,30" do.
Separator comma_or_decimal(const std::vector<std::string>& lines, bool lone_numbers) {
  std::vector<std::string> before;
  std::set<std::string> labels;
  bool some_without = false;
  for (const std::string& line : lines) {
    const std::vector<std::string> words = cells_of(line, ' ');
    if (std::ranges::count_if(words, looks_numeric) > 1) {
      return {' '};
    }
    const std::size_t comma = words.back().find(',');
    some_without |= comma == std::string::npos;
    before.push_back(words.back().substr(0, comma));
    labels.insert(words.size() > 1 ? words.front() : "");
  }
  const std::set<std::string> distinct(before.begin(), before.end());
  if (!lone_numbers || lines.size() == 1) {
    return {','};
  }
  if (some_without || distinct.size() < before.size()) {
    return {' '};
  }
  bool counting = before[0] == "0" || before[0] == "1";
  for (std::size_t i = 1; i < before.size(); ++i) {
    counting = counting && before[i] == std::to_string(i + (before[0] == "1" ? 1 : 0));
  }
  if (counting && labels.size() == 1) {
    return {','};
  }
  return {',',
          "a comma may divide two columns or mark decimals here; add a header line, or use "
          "semicolons or decimal points"};
}

}  // namespace

bool starts_with_error_value(std::string_view text) {
  if (!text.starts_with('#')) {
    return false;
  }
  const std::size_t end = text.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ/0", 1);
  const std::string_view word = text.substr(0, end);
  const std::string_view rest = text.substr(word.size());
  const bool marked = (rest.starts_with('!') || rest.starts_with('?')) &&
                      (rest.size() == 1 || rest.find_first_of(",;|\t ") == 1);
  return word == "#N/A" || word == "#N/D" || word == "#NV" || (word.size() > 3 && marked);
}

std::string_view without_comment(std::string_view line) {
  bool quoted = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    quoted = quoted != (line[i] == '"');
    const bool at_start = trimmed(line.substr(0, std::min<std::size_t>(i, 64))).empty() && i < 64;
    const bool hash = line[i] == '#' && (at_start || is_blank(line[i - 1])) &&
                      !starts_with_error_value(line.substr(i));
    if (!quoted && (hash || (at_start && line.substr(i).starts_with("//")))) {
      return line.substr(0, i);
    }
  }
  return line;
}

std::vector<Line> content_lines(std::string_view text) {
  std::vector<Line> lines;
  for (std::size_t number = 1; !text.empty(); ++number) {
    const std::size_t end = std::min(text.find('\n'), text.size());
    const std::string_view line = without_comment(text.substr(0, end));
    if (line.find_first_not_of(" \t,;\"") != std::string_view::npos) {
      lines.push_back({number, line});
    }
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return lines;
}

std::vector<std::string> cells_of(std::string_view line, char separator) {
  const auto divides = [&](char c) { return separator == ' ' ? is_blank(c) : c == separator; };
  std::vector<std::string> cells;
  for (std::size_t at = 0; at < line.size(); ++at) {
    while (at < line.size() && is_blank(line[at]) && (separator == ' ' || !divides(line[at]))) {
      ++at;
    }
    std::string cell;
    if (at < line.size() && line[at] == '"') {
      at = read_quoted(line, at, cell);
    }
    for (; at < line.size() && !divides(line[at]); ++at) {
      cell += line[at];
    }
    // Spreadsheets are told by an apostrophe that a cell is no formula.
    const bool guarded = cell.size() > 1 && cell[0] == '\'' &&
                         std::string_view("=+-@").find(cell[1]) != std::string_view::npos;
    if (cell == "%" && separator == ' ' && !cells.empty()) {
      cells.back() += cell;
    } else {
      cells.emplace_back(trimmed(std::string_view(cell).substr(guarded ? 1 : 0)));
    }
  }
  while (!cells.empty() && cells.back().empty()) {
    cells.pop_back();
  }
  return cells;
}

bool looks_numeric(std::string_view cell) {
  const std::string lower = lower_case(cell.substr(0, 64));
  const std::size_t first = lower.find_first_not_of("+-.");
  if (first == std::string::npos) {
    return false;
  }
  const std::string rest = lower.substr(first);
  const auto letters = std::ranges::count_if(rest, [](char c) { return c >= 'a' && c <= 'z'; });
  return rest == "nan" || rest == "inf" || (is_digit(rest[0]) && letters <= 1);
}

Separator separator_of(std::span<const Line> lines, bool lone_numbers) {
  // Titles and headers come first, so the vote is among the last lines, and those with numbers.
  std::vector<std::string> sample;
  std::vector<std::string> numeric;
  for (const Line& line : lines.last(std::min<std::size_t>(lines.size(), 200))) {
    const std::string_view inner = trimmed(line.text);
    const std::string& text = sample.emplace_back(outside_quotes(inner));
    if (const std::size_t last = text.find_last_not_of(",;% \t");
        last != std::string::npos && is_digit(text[last])) {
      numeric.push_back(text);
    }
  }
  const std::vector<std::string>& voters = 2 * numeric.size() >= sample.size() ? numeric : sample;
  const auto lines_with = [&](char mark) {
    return std::ranges::count_if(
        voters, [&](const std::string& line) { return line.find(mark) != std::string::npos; });
  };
  for (const char mark : {';', '\t', '|'}) {
    if (2 * lines_with(mark) > std::ssize(voters)) {
      return {mark};
    }
  }
  if (2 * lines_with(',') < std::ssize(voters) || lines_with(',') == 0) {
    return {' '};
  }
  if (!std::ranges::all_of(voters, commas_could_be_decimal) || voters != numeric) {
    return {','};
  }
  Separator separator = comma_or_decimal(numeric, lone_numbers);
  // The line above the numbers settles a doubt: a header has as many columns as they have.
  if (!separator.doubt.empty() && sample.size() > numeric.size()) {
    return {sample[sample.size() - numeric.size() - 1].find(',') != std::string::npos ? ',' : ' '};
  }
  return separator;
}

}  // namespace cachechain
