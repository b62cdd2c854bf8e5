#include "src/tables/table_frame.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "formats/records.hpp"
#include "src/tables/frame_lines.hpp"
#include "src/tables/frame_shape.hpp"

namespace cachechain {
namespace {

/// Empties the lines of a frame. Where that shows the columns, it puts tabs between a row's cells.
class TableFrame {
  using Division = FrameShape::Division;

 public:
  explicit TableFrame(Text& text) : text_(&text), shape_(frame_shape_of(text)) {
    text.is_printed = shape_.is_ruled || shape_.is_fenced;
    text.header_line = shape_.header_line;
    if (shape_.division != Division::unknown) {
      text.separator = shape_.division == Division::none ? separators::none : '\t';
    }
  }

  void operator()(std::string& lines) {
    // A table without rules may still end in a footer, so its last line is examined.
    const std::string_view last = trimmed(last_lines(lines, 1));
    text_->is_printed |= is_footer(last) || (last.starts_with('#') && shows_rows_left_out(last));
    if (!text_->is_printed) {
      line_ += std::ranges::count(lines, '\n');
      return;
    }
    std::string rows;
    rows.reserve(lines.size());
    for (std::string_view rest = lines; !rest.empty(); rows += '\n') {
      ++line_;
      const std::string_view line = take_line(rest);
      rows += stripped(line, rest.substr(0, rest.find('\n')));
    }
    lines = std::move(rows);
  }

 private:
  /// What is left of a line; nothing if it belongs to the frame.
  std::string stripped(std::string_view line, std::string_view next) {
    const std::string whole = shape_.is_ruled ? in_ascii(line) : std::string(line);
    const std::string_view plain = trimmed(whole);
    if (line_ == shape_.header_line && !headings_in_rule(plain).empty()) {
      return joined(headings_in_rule(plain), "\t");
    }
    if (plain.empty()) {
      if (shape_.division == Division::gaps) {
        end_group();
      }
      return "";
    }
    if (shows_rows_left_out(plain)) {
      refuse(plain, "shows that the table was printed with rows left out; save all of it as CSV");
    }
    if (belongs_to_frame(plain, trimmed(next))) {
      if (text_->frame_note.empty()) {
        text_->frame_note = fmt::format("passed over the table's frame, as on line {}: {}.", line_,
                                        in_quotes(trimmed(line)));
      }
      return "";
    }
    if (has_ended_ || (shape_.is_boxed && plain.find_first_of("|#") == std::string_view::npos)) {
      refuse(plain, "follows the end of the table; keep one table in a file, and nothing below it");
    }
    if (line_ != shape_.header_line) {
      count_row(plain);
    }
    const bool is_comment = plain.starts_with("# ") && line_ != shape_.header_line;
    return shape_.division == Division::unknown || is_comment ? std::string(line) : cells_of(whole);
  }

  bool belongs_to_frame(std::string_view line, std::string_view next) {
    if (is_fence(line)) {
      has_ended_ |= std::exchange(is_in_fence_, true);
      return true;
    }
    if (line_ < shape_.first_line ||
        (line_ > shape_.header_line && line_ < shape_.header_rule_line)) {
      return true;
    }
    const std::optional<std::size_t> stated = shape_.is_ruled ? rows_stated_in(line) : std::nullopt;
    if (stated && shape_.header_line > 0 && rows_ > *stated) {
      refuse(line, fmt::format("stands below {}, so some cells were wrapped; save the table as CSV",
                               counted(rows_, "line")));
    }
    if (stated || is_footer(line) || ((has_ended_ || shape_.is_boxed) && is_prompt(line))) {
      has_ended_ = true;
      return true;
    }
    const bool starts_page =
        line_ > shape_.header_line &&
        ((line == shape_.header && is_any_rule(in_ascii(next))) || !headings_in_rule(line).empty());
    if (starts_page) {
      lines_in_group_ = groups_ = 0;
      has_long_group_ = false;
    }
    if (is_any_rule(line)) {
      end_group();
      return true;
    }
    return shape_.is_ruled && starts_page;
  }

  bool is_any_rule(std::string_view line) const {
    return shape_.is_ruled && !line.empty() && (is_rule(line) || line == shape_.first_rule);
  }

  void end_group() {
    if (lines_in_group_ > 0) {
      ++groups_;
      has_long_group_ |= std::exchange(lines_in_group_, 0) > 1;
    }
  }

  // A program that wraps long cells sets each row apart. One rule may also stand above a total.
  void count_row(std::string_view line) {
    ++rows_;
    ++lines_in_group_;
    if (shape_.division != Division::unknown && (has_long_group_ || lines_in_group_ > 1) &&
        (groups_ > 1 || (groups_ == 1 && has_long_group_ && lines_in_group_ > 1))) {
      refuse(line,
             "is in a table whose rows take several lines, so some cells were wrapped; save it as "
             "CSV");
    }
  }

  std::string cells_of(std::string_view whole) const {
    std::string_view line = trimmed(whole);
    // ClickHouse numbers the rows outside its box.
    if (const std::size_t number = line.find(". |"); shape_.is_boxed && number < line.find('|')) {
      line.remove_prefix(number + 2);
    }
    const bool has_sides = shape_.is_boxed && has_side_bars(line);
    line = has_sides ? line.substr(1, line.size() - 2) : line;
    if (shape_.division == Division::none) {
      return std::string(line);
    }
    const bool by_bars = shape_.division == Division::bars;
    std::vector<std::string> cells = split(line, by_bars ? '|' : ' ');
    if (!by_bars) {
      std::erase(cells, "");
    }
    // A cell holds a bar or a blank, or is empty. Only its place can then tell where it ends.
    if (by_bars ? cells.size() > shape_.columns : cells.size() != shape_.columns) {
      auto placed = cut_at(shape_.places, by_bars ? '|' : ' ', whole);
      if (!placed || shape_.places.empty()) {
        refuse(whole, "does not line up with the table's columns; save the table as CSV");
      }
      cells.assign(placed->begin() + (shape_.is_boxed ? 1 : 0),
                   placed->end() - (shape_.is_boxed ? 1 : 0));
    }
    for (std::string& cell : cells) {
      std::ranges::replace(cell, '\t', ' ');
    }
    return joined(cells, "\t");
  }

  [[noreturn]] void refuse(std::string_view line, std::string_view cause) const {
    throw BadInput(fmt::format("{}: {} {}", text_->place(line_), in_quotes(line), cause));
  }

  Text* text_;
  FrameShape shape_;
  std::size_t line_ = 0;
  std::size_t rows_ = 0;
  bool is_in_fence_ = false;
  bool has_ended_ = false;
  /// A group is the lines between two rules. These count the groups that have ended, the lines of
  /// the present one, and whether an ended one had several.
  std::size_t groups_ = 0;
  std::size_t lines_in_group_ = 0;
  bool has_long_group_ = false;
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
