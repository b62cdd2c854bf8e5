#include "src/tables/table_frame.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <regex>

#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "formats/records.hpp"

namespace cachechain {
namespace {

/// A frame shows within so many lines of a text's start or end: after a title or a query, and
/// before a row of totals and a footer.
constexpr std::size_t lines_at_edges = 8;

bool has_sign(std::string_view line, std::string_view signs) {
  return line.find_first_of(signs) != std::string_view::npos;
}

bool has_only(std::string_view line, std::string_view signs) {
  return line.find_first_not_of(signs) == std::string_view::npos;
}

/// With each of Unicode's box-drawing characters as |, - or +.
std::string in_ascii(std::string_view line) {
  constexpr std::string_view upright = "│┃┆┊║";
  constexpr std::string_view level = "─━┄╌═";
  std::string plain;
  while (!line.empty()) {
    const std::string_view sign = line.substr(0, 3);
    if (!sign.starts_with("\xE2\x94") && !sign.starts_with("\xE2\x95")) {
      plain += line[0];
      line.remove_prefix(1);
      continue;
    }
    if (upright.find(sign) != std::string_view::npos) {
      plain += '|';
    } else {
      plain += level.find(sign) != std::string_view::npos ? '-' : '+';
    }
    line.remove_prefix(sign.size());
  }
  return plain;
}

// These take a trimmed line in ASCII.

bool is_fence(std::string_view line) { return line.starts_with("```") || line == "~~~"; }

bool has_side_bars(std::string_view line) {
  return line.size() > 1 && line.starts_with('|') && line.ends_with('|');
}

// A dash alone, as in "| - | - |", stands for a missing value.
bool is_rule(std::string_view line) {
  const bool has_stroke =
      line.find("---") != std::string_view::npos || line.find("===") != std::string_view::npos;
  return has_only(line, "-=+|: ") &&
         (has_stroke || (has_sign(line, "-") && has_sign(line, "+|") && !has_sign(line, " ")));
}

bool matches(std::string_view line, const std::regex& pattern) {
  constexpr std::size_t longest_footer = 200;
  return line.size() <= longest_footer && std::regex_match(line.begin(), line.end(), pattern);
}

/// As psql, sqlcmd, mysql, SQL*Plus, DuckDB and pandas print below a table.
bool is_footer(std::string_view line) {
  static const std::regex footer(
      R"(\(\d+ rows?( affected)?\)|\d+ rows? (in set|selected).*|Time: [\d.,]+ ms.*|)"
      R"(\| *\d+ rows? +\d+ columns? *\||\[\d+ rows x \d+ columns\]|)"
      R"(((Name|Length|Freq): .*, )?dtype: .*)");
  return matches(line, footer);
}

/// Whether the line says that the program printed only some of the rows.
bool shows_rows_left_out(std::string_view line) {
  const bool is_dots =
      (line.find("..") != std::string_view::npos || line.find("…") != std::string_view::npos ||
       line.find("·") != std::string_view::npos) &&
      has_only(line, ".…·| ");
  return is_dots || line.starts_with("only showing top ");
}

struct EdgeLine {
  std::size_t number;
  /// Trimmed, and in ASCII.
  std::string text;
};

std::vector<EdgeLine> first_lines(std::string_view text) {
  std::vector<EdgeLine> lines;
  for (std::size_t number = 1; !text.empty() && lines.size() < lines_at_edges; ++number) {
    if (const std::string_view line = trimmed(take_line(text)); !line.empty()) {
      lines.push_back({number, in_ascii(line)});
    }
  }
  return lines;
}

/// The last lines that are not empty.
std::string_view end_of(std::string_view text, std::size_t lines) {
  text = trimmed(text);
  std::size_t start = text.size();
  for (; lines > 0 && start != std::string_view::npos && start > 0; --lines) {
    start = text.rfind('\n', start - 1);
  }
  return start == std::string_view::npos ? text : text.substr(start);
}

// In a list of ids, "---" below a longer line is one more id.
bool is_rule_at(const std::vector<EdgeLine>& lines, std::size_t at) {
  const std::string& line = lines[at].text;
  return is_rule(line) &&
         (has_sign(line, "+| ") || at == 0 || line.size() >= lines[at - 1].text.size());
}

std::size_t next_rule(const std::vector<EdgeLine>& lines, std::size_t from) {
  while (from < lines.size() && !is_rule_at(lines, from)) {
    ++from;
  }
  return from;
}

class TableFrame {
 public:
  explicit TableFrame(Text& text) : text_(&text) {
    const std::vector<EdgeLine> top = first_lines(text.content);
    const std::vector<EdgeLine> bottom =
        first_lines(text.whole ? end_of(text.content, lines_at_edges) : "");
    const std::size_t rule = next_rule(top, 0);
    is_ruled_ = rule < top.size() || next_rule(bottom, 1) < bottom.size();
    is_framed_ = is_ruled_ || std::ranges::any_of(top, is_fence, &EdgeLine::text);
    if (rule < top.size()) {
      find_header(top, rule);
    }
  }

  void operator()(std::string& lines) {
    // A table without rules may still end in a footer. Other lines are not looked at one by one.
    is_framed_ = is_framed_ || is_footer(trimmed(end_of(lines, 1)));
    if (!is_framed_) {
      line_ += std::ranges::count(lines, '\n');
      return;
    }
    std::string rows;
    rows.reserve(lines.size());
    for (std::string_view rest = lines; !rest.empty(); rows += '\n') {
      ++line_;
      rows += stripped(take_line(rest));
    }
    lines = std::move(rows);
  }

 private:
  void find_header(const std::vector<EdgeLine>& top, std::size_t rule) {
    const bool opens_box =
        rule + 1 < top.size() && has_side_bars(top[rule + 1].text) && top[rule].text[0] == '+';
    if (!opens_box && rule == 0) {
      return;
    }
    const std::size_t header = opens_box ? rule + 1 : rule - 1;
    const std::string& headings = top[header].text;
    is_boxed_ = has_side_bars(headings);
    if (has_sign(headings, "|") && has_sign(top[rule].text, "+|")) {
      const bool is_one_column = is_boxed_ && std::ranges::count(headings, '|') == 2;
      text_->separator = is_one_column ? separators::none : '|';
    }
    // DuckDB and polars give the columns' types between the header and its rule.
    std::size_t below = header + 1;
    while (opens_box && below < top.size() && !top[below].text.starts_with('+')) {
      ++below;
    }
    const auto has_row = [&](std::size_t at) {
      return at < top.size() && !is_rule(top[at].text) && !is_footer(top[at].text) &&
             (!is_boxed_ || has_side_bars(top[at].text));
    };
    // A rule that is drawn between all the rows sets no header apart, and = alone marks a title.
    const bool rules_every_row = below + 2 < top.size() && top[below + 2].text == top[below].text;
    if (has_row(below + 1) && !rules_every_row && !has_only(top[below].text, "=")) {
      text_->header_line = top[header].number;
      header_rule_ = top[below].number;
    }
    first_in_box_ = is_boxed_ ? top[header].number : 0;
  }

  /// What is left of a line; nothing if it belongs to the frame.
  std::string stripped(std::string_view line) {
    const std::string plain = is_ruled_ ? in_ascii(trimmed(line)) : std::string(trimmed(line));
    if (plain.empty()) {
      return "";
    }
    if (shows_rows_left_out(plain)) {
      refuse(plain, "shows that the table was printed with rows left out; save all of it as CSV");
    }
    // psql counts the rows in the user's language.
    static const std::regex row_count(R"(\(\d+ [^\d()]+\))");
    const bool is_end = is_footer(plain) || (is_ruled_ && matches(plain, row_count)) ||
                        (is_fence(plain) && std::exchange(is_in_fence_, true));
    has_ended_ |= is_end;
    if (is_end || is_fence(plain) || (is_ruled_ && is_rule(plain)) || line_ < first_in_box_ ||
        (line_ > text_->header_line && line_ < header_rule_)) {
      if (text_->frame_note.empty()) {
        text_->frame_note = fmt::format("passed over the table's frame, as on line {}: {}.", line_,
                                        in_quotes(trimmed(line)));
      }
      return "";
    }
    if (has_ended_ || (is_boxed_ && !has_sign(plain, "|#"))) {
      refuse(plain, "follows the end of the table; keep one table in a file, and nothing below it");
    }
    if (is_boxed_ && has_side_bars(plain)) {
      return plain.substr(1, plain.size() - 2);
    }
    return text_->separator ? plain : std::string(line);
  }

  [[noreturn]] void refuse(const std::string& line, std::string_view cause) const {
    throw BadInput(fmt::format("{}: {} {}", text_->place(line_), in_quotes(line), cause));
  }

  Text* text_;
  bool is_ruled_ = false;
  bool is_framed_ = false;
  /// Each row starts and ends with a bar.
  bool is_boxed_ = false;
  /// The numbers of the box's first line with text, and of the rule below the header; or 0.
  std::size_t first_in_box_ = 0;
  std::size_t header_rule_ = 0;

  std::size_t line_ = 0;
  bool is_in_fence_ = false;
  bool has_ended_ = false;
};

}  // namespace

RewriteLines strip_frame(Text& text) {
  if (RewriteLines of_log = strip_log_directives(text)) {
    return of_log;
  }
  RewriteLines rewrite = TableFrame(text);
  rewrite(text.content);
  return rewrite;
}

}  // namespace cachechain
