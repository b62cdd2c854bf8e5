#include "src/tables/frame_shape.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "formats/records.hpp"
#include "formats/spelling.hpp"
#include "src/tables/frame_lines.hpp"

namespace cachechain {
namespace {

/// A frame shows within so many lines of a text's start or end: after a title or a query, and
/// before a row of totals and a footer.
constexpr std::size_t lines_at_edges = 10;

struct EdgeLine {
  std::size_t number;
  /// In ASCII: as it stands, and trimmed.
  std::string whole;
  std::string text;

  bool has(char sign) const { return text.find(sign) != std::string::npos; }
  bool has_numbers() const {
    return std::ranges::any_of(record_in(text, separators::blanks, 0).cells, looks_numeric,
                               &Cell::text);
  }
  std::size_t bars() const { return std::ranges::count(text, '|'); }
};

using EdgeLines = std::vector<EdgeLine>;

EdgeLines first_lines(std::string_view text) {
  EdgeLines lines;
  for (std::size_t number = 1; !text.empty() && lines.size() < lines_at_edges; ++number) {
    if (const std::string line = in_ascii(take_line(text)); !trimmed(line).empty()) {
      lines.push_back({number, line, std::string(trimmed(line))});
    }
  }
  return lines;
}

// In a list of ids, "---" below a longer line is one more id. Below a first line of words even "--"
// is a rule, and so is one that has the table's separator.
bool is_rule_at(const EdgeLines& lines, std::size_t at) {
  const EdgeLine& line = lines[at];
  const bool is_short_rule = at == 1 && !lines[0].has_numbers() && has_only(line.text, "-,;\t ") &&
                             line.text.find("--") != std::string::npos;
  return !headings_in_rule(line.text).empty() ||
         ((is_rule(line.text) || is_short_rule) &&
          (!has_only(line.text, "-=") || at == 0 || line.text.size() >= lines[at - 1].text.size()));
}

std::size_t next_rule(const EdgeLines& lines, std::size_t from) {
  while (from < lines.size() && !is_rule_at(lines, from)) {
    ++from;
  }
  return from;
}

void divide_by_bars(const EdgeLine& line, FrameShape& shape) {
  shape.is_boxed = has_side_bars(line.text);
  shape.columns = shape.is_boxed ? line.bars() - 1 : line.bars() + 1;
  shape.division = shape.columns == 1 ? FrameShape::Division::none : FrameShape::Division::bars;
  shape.places = places_of('|', line.whole);
}

/// Does nothing unless the rule is several strokes with blanks between them.
void divide_by_gaps(const EdgeLine& rule, FrameShape& shape) {
  if (!rule.has(' ') || !has_only(rule.text, "-= ")) {
    return;
  }
  for (std::size_t at = rule.whole.find_first_not_of(' '); at + 1 < rule.whole.size(); ++at) {
    if (rule.whole[at] == ' ' && rule.whole[at + 1] != ' ') {
      shape.places.push_back(at);
    }
  }
  shape.division = FrameShape::Division::gaps;
  shape.columns = shape.places.size() + 1;
}

void take_header(const EdgeLines& top, std::size_t header, std::size_t rule, FrameShape& shape) {
  const bool has_rows = rule + 1 < top.size() && !is_footer(top[rule + 1].text) &&
                        (!shape.is_boxed || has_side_bars(top[rule + 1].text));
  // A rule that is drawn between all the rows sets no header apart.
  const bool rules_every_row = rule + 2 < top.size() && top[rule + 2].text == top[rule].text;
  if (has_rows && !rules_every_row) {
    shape.header_line = top[header].number;
    shape.header_rule_line = top[rule].number;
    shape.header = top[header].text;
  }
}

void read_box(const EdgeLines& top, std::size_t header, FrameShape& shape) {
  const bool is_title = header + 2 < top.size() && is_rule(top[header + 1].text) &&
                        top[header + 2].bars() > top[header].bars() && top[header].bars() == 2;
  header += is_title ? 2 : 0;
  divide_by_bars(top[header], shape);
  shape.first_line = top[header].number;
  std::size_t rule = header + 1;
  while (rule < top.size() && !top[rule].text.starts_with('+') &&
         !has_only(top[rule].text, "|-=+:")) {
    ++rule;
  }
  take_header(top, header, rule, shape);
}

/// For a table whose first rule has a line of text above it.
void read_underlined(const EdgeLines& top, std::size_t rule, FrameShape& shape) {
  const EdgeLine& above = top[rule - 1];
  const bool has_bars = above.has('|') && (top[rule].has('+') || top[rule].has('|'));
  if (has_bars) {
    divide_by_bars(above, shape);
  }
  const bool ends_rows =
      rule > 1 && (has_bars ? top[rule - 2].bars() == above.bars() : above.has_numbers());
  if (ends_rows || has_only(top[rule].text, "=")) {
    return;
  }
  divide_by_gaps(top[rule], shape);
  // psql pads the heading of a lone column, and rules exactly that.
  if (has_only(top[rule].text, "-") && above.whole.starts_with(' ') &&
      above.text.find("  ") == std::string::npos &&
      top[rule].text.size() >= above.text.size() + 2 && top[rule].whole.starts_with('-')) {
    shape.division = FrameShape::Division::none;
    shape.columns = 1;
  }
  take_header(top, rule - 1, rule, shape);
  shape.first_line = shape.division == FrameShape::Division::unknown ? 0 : shape.header_line;
}

}  // namespace

std::string_view last_lines(std::string_view text, std::size_t count) {
  text = trimmed(text);
  std::size_t start = text.size();
  for (; count > 0 && start != std::string_view::npos && start > 0; --count) {
    start = text.rfind('\n', start - 1);
  }
  return start == std::string_view::npos ? text : text.substr(start);
}

FrameShape frame_shape_of(const Text& text) {
  const EdgeLines top = first_lines(text.content);
  const EdgeLines bottom = first_lines(text.whole ? last_lines(text.content, lines_at_edges) : "");
  const std::size_t rule = next_rule(top, 0);
  FrameShape shape{.is_ruled = rule < top.size() || next_rule(bottom, 2) < bottom.size(),
                   .is_fenced = std::ranges::any_of(top, is_fence, &EdgeLine::text)};
  if (rule == top.size()) {
    return shape;
  }
  shape.first_rule = top[rule].text;
  if (const std::size_t headings = headings_in_rule(top[rule].text).size(); headings > 0) {
    shape.is_boxed = true;
    shape.columns = headings;
    shape.division = headings == 1 ? FrameShape::Division::none : FrameShape::Division::bars;
    shape.first_line = shape.header_line = shape.header_rule_line = top[rule].number;
  } else if (rule + 1 < top.size() && top[rule].text.starts_with('+') &&
             has_side_bars(top[rule + 1].text) &&
             (rule == 0 || !has_side_bars(top[rule - 1].text))) {
    read_box(top, rule + 1, shape);
  } else if (rule == 0 || is_fence(top[rule - 1].text)) {
    divide_by_gaps(top[rule], shape);
  } else {
    read_underlined(top, rule, shape);
  }
  return shape;
}

}  // namespace cachechain
