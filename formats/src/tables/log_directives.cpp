#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "formats/records.hpp"
#include "src/tables/frame_lines.hpp"
#include "src/tables/table_frame.hpp"

namespace cachechain {
namespace {

/// The names that a #Fields line lists; none for any other line.
std::vector<std::string> fields_in(std::string_view line) {
  constexpr std::array<std::string_view, 3> keywords{"#fields:", "#fields\t", "#fields "};
  constexpr std::size_t length = keywords[0].size();
  if (std::ranges::count(keywords, lower_case(line.substr(0, length))) == 0) {
    return {};
  }
  line = trimmed(line.substr(length));
  const bool has_commas = line.find(',') != std::string_view::npos;
  std::vector<std::string> names;
  for (const Cell& cell : record_in(line, has_commas ? ',' : separators::blanks, 0).cells) {
    names.push_back(cell.str());
  }
  return names;
}

/// The names may have blanks between them although the rows have tabs, as CloudFront's do.
char separator_of_row(std::string_view row, std::size_t columns) {
  for (const char separator : {'\t', separators::blanks, ',', ';', '|'}) {
    if (record_in(row, separator, 0).cells.size() == columns) {
      return separator;
    }
  }
  return row.find('\t') != std::string_view::npos ? '\t' : separators::blanks;
}

/// Turns the first #Fields line into a header, and empties the other directives.
class LogDirectives {
 public:
  LogDirectives(const Text& text, std::vector<std::string> fields)
      : text_(&text), fields_(std::move(fields)) {}

  void operator()(std::string& lines) {
    std::string rows;
    rows.reserve(lines.size());
    for (std::string_view rest = lines; !rest.empty(); rows += '\n') {
      const std::string_view line = take_line(rest);
      if (++line_ == text_->header_line) {
        rows += joined(fields_, std::string(1, *text_->separator));
      } else if (!line.starts_with('#')) {
        rows += line;
      } else if (const auto again = fields_in(line); !again.empty() && again != fields_) {
        throw BadInput(fmt::format(
            "{}: this #Fields line names other columns than line {} does; split the log here",
            text_->place(line_), text_->header_line));
      }
    }
    lines = std::move(rows);
  }

 private:
  const Text* text_;
  std::vector<std::string> fields_;
  std::size_t line_ = 0;
};

}  // namespace

RewriteLines strip_log_directives(Text& text) {
  std::vector<std::string> fields;
  std::size_t fields_line = 0;
  std::string_view line;
  std::string_view rest = text.content;
  for (std::size_t number = 1; !rest.empty() && (line.empty() || line[0] == '#'); ++number) {
    line = take_line(rest);
    if (fields.empty()) {
      fields = fields_in(line);
      fields_line = number;
    }
  }
  if (fields.empty()) {
    return {};
  }
  text.header_line = fields_line;
  text.separator = separator_of_row(line, fields.size());
  text.frame_note = fmt::format(
      "took the columns from #Fields on line {}, and passed over the other lines that start with "
      "#.",
      fields_line);
  RewriteLines rewrite = LogDirectives(text, std::move(fields));
  rewrite(text.content);
  return rewrite;
}

}  // namespace cachechain
