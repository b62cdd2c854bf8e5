#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

#include "montecarlo/stream.hpp"
#include "reading.hpp"

namespace cachechain {

/// Makes up tables, and saves them in a dialect and layout drawn from the seed.
class RandomTable {
 public:
  using Row = std::vector<std::string>;

  explicit RandomTable(std::uint64_t seed) : random_(Streams{seed}(Purpose::layout)) {}

  std::size_t below(std::size_t count) { return random_.below(count); }
  bool chance(double probability) { return random_.chance(probability); }
  std::string pick(const Row& choices) { return choices[below(choices.size())]; }
  /// Mostly a few, and now and then more than a reader surveys.
  std::size_t length() {
    if (chance(0.02)) {
      return 3 + below(2600);
    }
    return 3 + below(chance(0.2) ? 300 : 8);
  }

  /// All different, and all numbers or else as awkward as titles get.
  Row labels(std::size_t count) {
    const bool numbers = chance(0.25);
    const Row words{"Tide",        "Deep Fog",    "Part #", "#tag",
                    "//host/a",    "Run, Lola ",  "a;b",    "x|y",
                    "say \"hi\" ", "two\nlines ", "São ",   "Total Recall ",
                    "Route 6",     "1917, ",      "=1+",    "tab\there"};
    std::set<std::string> seen;
    Row all;
    while (all.size() < count) {
      const std::string number = std::to_string(2 + below(20 * count));
      const std::string label = numbers ? number : pick(words) + number;
      if (seen.insert(label).second) {
        all.push_back(label);
      }
    }
    return all;
  }

  /// `units` in 10^-decimals, as the dialect writes it.
  std::string number(std::uint64_t units, std::size_t decimals) const {
    std::string digits = fmt::format("{:0{}}", units, decimals + 1);
    const std::size_t point = digits.size() - decimals;
    digits.insert(point, decimals > 0 ? 1 : 0, decimal_);
    for (std::size_t at = point; groups_ && at > 3;) {
      digits.insert(at -= 3, 1, decimal_ == '.' ? ',' : '.');
    }
    return digits;
  }

  /// With the options that say what the dialect is.
  TableOptions options(bool has_header) const { return {separator_, decimal_, has_header}; }

  /// The first row is the header if there is one. That may get an index as R or pandas write it.
  std::string saved(std::vector<Row> rows, bool has_header, bool may_index = true) {
    const bool one_column = rows[0].size() == 1;
    if (has_header && may_index && chance(0.3)) {
      const bool as_r = chance(0.5);
      for (std::size_t row = 1; row < rows.size(); ++row) {
        rows[row].insert(rows[row].begin(), std::to_string(as_r ? row : row - 1));
      }
      rows[0].insert(rows[0].begin(), as_r ? 0 : 1, "");
      quotes_words_ |= as_r;
    } else if (one_column) {
      separator_ = '\n';
    }
    std::string text = chance(0.2) ? "# made up, by a test\n" : "";
    text += has_header && chance(0.2) ? "Figures of the year\n\n" : "";
    for (const Row& row : rows) {
      text += line_of(row) + (chance(0.02) ? pick({"\n", "# checked twice\n"}) : "");
    }
    if (chance(0.3)) {
      text = joined(lines_of(text), "\r\n");
    }
    return Row{text, "\uFEFF" + text, as_latin1(text), as_utf16(text)}[below(4)];
  }

 private:
  static Row lines_of(const std::string& text) {
    Row lines(1);
    for (const char c : text) {
      c == '\n' ? void(lines.emplace_back()) : lines.back().push_back(c);
    }
    return lines;
  }

  std::string line_of(const Row& row) const {
    Row cells;
    for (const std::string& cell : row) {
      const bool is_word = cell.find_first_not_of("0123456789.,") != std::string::npos;
      const bool needs_quotes =
          cell.find_first_of(std::string("\"\n") + separator_) != std::string::npos ||
          (separator_ == ' ' && (cell.empty() || cell.find('\t') != std::string::npos));
      const bool quotes =
          needs_quotes || (quotes_words_ && (is_word || (&cell == row.data() && row.size() > 1)));
      std::string& written = cells.emplace_back(quotes ? "\"" : "");
      std::ranges::for_each(cell, [&](char c) { written.append(c == '"' ? 2 : 1, c); });
      written += quotes ? "\"" : "";
    }
    return joined(cells, std::string(1, separator_) + (padded_ && separator_ != '\t' ? " " : "")) +
           "\n";
  }

  Stream random_;
  char separator_ = std::string_view(",;\t| ")[below(5)];
  char decimal_ = chance(0.5) ? '.' : ',';
  /// Between commas, a file whose only marks are points is taken to have decimal points.
  bool groups_ = chance(0.2) && (separator_ != ',' || decimal_ == '.');
  bool quotes_words_ = chance(0.3);
  bool padded_ = chance(0.1);
};

}  // namespace cachechain
