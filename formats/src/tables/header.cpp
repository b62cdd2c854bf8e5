#include <algorithm>
#include <set>

#include "base/text.hpp"
#include "formats/spelling.hpp"
#include "src/tables/layout.hpp"
#include "src/tables/numbers.hpp"

namespace cachechain {
namespace {

/// Tells comments, titles and the header from the first row.
class HeaderFinder {
 public:
  HeaderFinder(std::span<const Record> records, const TableOptions& options,
               const TableRules& rules, Layout& layout)
      : records_(records), options_(options), rules_(rules), layout_(layout) {}

  /// Sets the layout's `header` and `unsure`. Returns the role of each record above the first row.
  std::vector<Role> find() {
    while (roles_.size() < records_.size()) {
      const Role role = role_at(roles_.size());
      layout_.unsure = role == Role::unsure && !options_.header;
      if (role == Role::row || role == Role::unsure) {
        break;
      }
      roles_.push_back(role);
    }
    choose_header();
    layout_.unsure &= !layout_.header;
    return roles_;
  }

 private:
  Record unmarked(const Record& record) const {
    return record_in(record.text.substr(record.marker()), layout_.separator, record.line);
  }

  bool has_known_heading(const Record& record) const {
    return std::ranges::any_of(record.cells, rules_.knows, &Cell::text);
  }

  bool has_wanted_heading(const Record& record) const {
    return std::ranges::any_of(rules_.wanted, [&](const std::string& name) {
      return std::ranges::any_of(record.cells, [&](const Cell& cell) {
        return case_folded(cell.str()) == case_folded(name);
      });
    });
  }

  bool stands_apart(std::size_t at) const {
    return at + 1 < records_.size() &&
           records_[at + 1].line >
               records_[at].line + 1 + std::ranges::count(records_[at].text, '\n');
  }

  /// Whether it has a cell over each column of numbers, and is more than a title in the first cell.
  bool covers_columns(const Record& record) const {
    if (record.used() > layout_.width() || record.cells.size() <= filled_.back()) {
      return false;
    }
    const auto headed = [&](std::size_t column) { return !record[column].empty(); };
    const auto others = std::span(filled_).subspan(filled_.size() > 1 ? 1 : 0);
    return std::ranges::any_of(others, headed) && std::ranges::all_of(others, [&](std::size_t c) {
             return headed(c) || layout_.kinds[c] == Layout::Kind::text;
           });
  }

  /// A word that recurs in its column is a value and not a heading, unless the whole line recurs.
  bool has_words_over_numbers(const Record& record, std::span<const Record> below) const {
    const auto heads = [&](std::size_t column) {
      const auto repeats = [&](const Record& row) {
        return row[column] == record[column] && row.text != record.text;
      };
      const bool is_word =
          layout_.kinds[column] == Layout::Kind::text || !stands_for_number(record[column]);
      return is_word && (record[column].empty() || rules_.knows(record[column]) ||
                         std::ranges::none_of(below, repeats));
    };
    return layout_.count_of(Layout::Kind::numbers) > 0 && std::ranges::all_of(filled_, heads);
  }

  /// pandas numbers the columns that have no name from 0.
  bool numbers_the_columns(const Record& record, std::span<const Record> below) const {
    const bool indexed = record[0].empty() && layout_.kinds[0] != Layout::Kind::empty;
    for (std::size_t column = indexed ? 1 : 0; column < layout_.width(); ++column) {
      if (record[column] != std::to_string(column - (indexed ? 1 : 0))) {
        return false;
      }
    }
    const auto has_only_words = [&](std::size_t column) {
      return std::ranges::none_of(below,
                                  [&](const Record& row) { return is_digits(row[column]); }) &&
             layout_.kinds[column] == Layout::Kind::text;
    };
    return layout_.width() > 1 && (indexed || std::ranges::any_of(filled_, has_only_words));
  }

  /// As in "Views of May, 2021": with numbers, but unlike the rows and set off from them.
  bool is_title_with_numbers(std::size_t at) const {
    const Record& record = records_[at];
    const bool is_unlike =
        record.marker() > 0 || layout_.is_prose(record) || !layout_.spans(record, rules_);
    const bool has_word = std::ranges::any_of(record.cells, [](const Cell& cell) {
      return !cell.text.empty() && !stands_for_number(cell.text);
    });
    const bool above_header = at + 1 < records_.size() && covers_columns(records_[at + 1]) &&
                              !layout_.holds(records_[at + 1], rules_);
    return is_unlike && has_word && (above_header || (stands_apart(at) && record.marker() == 0));
  }

  bool is_framed_header(std::size_t at) const {
    return records_[at].line == layout_.framed_header && covers_columns(records_[at]);
  }

  Role role_at(std::size_t at) const {
    const Record& record = records_[at];
    const std::span<const Record> below = records_.subspan(at + 1);
    if (is_framed_header(at)) {
      return Role::header;
    }
    if (layout_.is_comment(record, rules_)) {
      return Role::comment;
    }
    if (at > 0 && is_framed_header(at - 1) &&
        (layout_.is_framed_firmly || record.text == records_[at - 1].text)) {
      return Role::row;
    }
    // MATLAB and Octave print a variable's name so.
    if (!layout_.is_delimited() && !rules_.lists_ids && record.text.ends_with(" =")) {
      return Role::prose;
    }
    if (has_wanted_heading(unmarked(record))) {
      return Role::header;
    }
    if (const auto role = rules_.role_of ? rules_.role_of(record, below, layout_) : std::nullopt) {
      return *role;
    }
    const bool could_be_row = rules_.could_be_row(record);
    if (covers_columns(record) && (!could_be_row || has_words_over_numbers(record, below) ||
                                   numbers_the_columns(record, below))) {
      return Role::header;
    }
    return could_be_row && !is_title_with_numbers(at) ? Role::row : Role::title;
  }

  /// Whether the rows' first cells could be the names that R gives them.
  bool starts_with_row_names() const {
    std::set<std::string_view> names;
    for (const Record& row : records_.subspan(roles_.size())) {
      if (layout_.is_comment(row, rules_)) {
        continue;
      }
      const bool is_name = row.cells[0].quoted || is_digits(row[0]) || rules_.names_rows;
      if (!is_name || !names.insert(row[0]).second) {
        return false;
      }
    }
    return true;
  }

  /// The record as a header with a cell for each column, if it can be one although its length or
  /// marker speaks against that.
  std::optional<Record> irregular_header(std::size_t at) const {
    Record record = unmarked(records_[at]);
    const bool wanted = has_wanted_heading(record);
    // In "# columns: time id size" the first word heads nothing.
    if (wanted && record.cells.size() > 1 && record[0].ends_with(':') && !record.cells[0].quoted) {
      record =
          record_in(trimmed({record[0].end(), record.text.end()}), layout_.separator, record.line);
    }
    const auto known = std::ranges::count_if(record.cells, rules_.knows, &Cell::text);
    // A header counts as known if three in four of its headings are.
    const bool is_known = known > 0 && 4 * known >= 3 * std::ssize(record.cells);
    if (roles_[at] == Role::comment) {
      const bool trusted =
          is_known ||
          (!layout_.is_prose(record) &&
           (rules_.comment_heads ? rules_.comment_heads(record) : layout_.is_delimited())) ||
          std::ranges::any_of(record.cells,
                              [](const Cell& cell) { return case_folded(cell.text) == "id"; });
      const bool in_words = std::ranges::none_of(record.cells, stands_for_number, &Cell::text);
      return wanted || (trusted && in_words && layout_.width() > 1 && covers_columns(record))
                 ? std::optional(record)
                 : std::nullopt;
    }
    const bool may_be_title = record.cells.size() == 1 && !record.cells[0].quoted && !wanted &&
                              !(rules_.lists_ids && is_known);
    if (record.cells.size() + 1 == layout_.width() && record.used() == record.cells.size() &&
        !may_be_title && starts_with_row_names()) {
      record.cells.insert(record.cells.begin(), {record.text.substr(0, 0)});
      return record;
    }
    const bool lists_headings = record.used() > 1 && known > 0 && !layout_.is_prose(record) &&
                                (layout_.is_delimited() || is_known);
    return wanted || lists_headings ? std::optional(record) : std::nullopt;
  }

  // What follows the header is data, so of lines that could be it, the first is taken unless more
  // speaks for a later one. Else a damaged first row would pass for the header.
  std::optional<std::size_t> regular_header() const {
    std::optional<std::size_t> best;
    int most = -1;
    for (std::size_t at = 0; at < roles_.size(); ++at) {
      const Record record = unmarked(records_[at]);
      if (roles_[at] == Role::header && covers_columns(record)) {
        const bool above_lone_word = layout_.width() == 1 && at + 1 < roles_.size() &&
                                     record[0].find(' ') != std::string_view::npos &&
                                     records_[at + 1][0].find(' ') == std::string_view::npos;
        const bool like_title = stands_apart(at) || layout_.is_prose(record) || above_lone_word;
        const int evidence =
            (has_known_heading(record) && !above_lone_word ? 2 : 0) + (like_title ? 0 : 1);
        if (evidence > most || (evidence == most && evidence != 1)) {
          best = at;
          most = evidence;
        }
      }
    }
    return best;
  }

  /// Whether it has no known heading, while a short header right above the rows has.
  bool has_known_line_below(std::size_t at) const {
    const std::size_t last = roles_.size() - 1;
    return at < last && roles_[last] == Role::title && records_[last].used() > 1 &&
           !has_known_heading(records_[at]) && has_known_heading(records_[last]) &&
           irregular_header(last);
  }

  void choose_header() {
    std::optional<std::size_t> at = regular_header();
    if (options_.header == false) {
      roles_.resize(at.value_or(roles_.size()));
      at.reset();
    } else if (at && !has_known_line_below(*at)) {
      layout_.header = unmarked(records_[*at]);
    } else {
      at = choose_irregular_header();
    }
    std::ranges::replace(roles_, Role::header, Role::title);
    if (at) {
      roles_.resize(*at + 1);
      roles_.back() = Role::header;
    }
    // Right above the rows, a line with all their separators is a row with empty cells.
    const auto is_row = [&](std::size_t last) {
      return roles_[last] == Role::title && layout_.is_delimited() && !stands_apart(last) &&
             records_[last].cells.size() == layout_.width();
    };
    while (!layout_.header && !roles_.empty() && is_row(roles_.size() - 1)) {
      roles_.pop_back();
    }
  }

  std::optional<std::size_t> choose_irregular_header() {
    for (std::size_t at = roles_.size(); at-- > 0;) {
      const std::optional<Record> found =
          roles_[at] == Role::prose ? std::nullopt : irregular_header(at);
      if (found) {
        layout_.header = found;
        return at;
      }
      if (roles_[at] != Role::comment) {
        break;
      }
    }
    if (options_.header == true && roles_.size() < records_.size()) {
      layout_.header = records_[roles_.size()];
      return roles_.size();
    }
    return std::nullopt;
  }

  std::span<const Record> records_;
  const TableOptions& options_;
  const TableRules& rules_;
  Layout& layout_;
  std::vector<std::size_t> filled_ = layout_.filled();
  std::vector<Role> roles_;
};

}  // namespace

void find_header(std::vector<Record> records, const TableOptions& options, const TableRules& rules,
                 Layout& layout) {
  if (layout.filled().empty()) {
    return;
  }
  const std::vector<Role> roles = HeaderFinder(records, options, rules, layout).find();
  for (std::size_t at = 0; at < records.size(); ++at) {
    Record& record = records[at];
    if (at < roles.size()) {
      if (roles[at] != Role::header) {
        layout.preamble.emplace_back(roles[at], std::move(record));
      } else {
        layout.has_commented_header = record.marker() > 0;
      }
    } else if (!layout.is_comment(record, rules) &&
               (!layout.header || record.text != layout.header->text ||
                layout.header->line == layout.framed_header)) {
      layout.sample.push_back(std::move(record));
    }
  }
  if (!layout.header) {
    return;
  }
  // The header's own cells are not to pass for what its columns hold.
  for (std::size_t column = 0; column < layout.width(); ++column) {
    if (std::ranges::all_of(layout.sample_of(column), &std::string_view::empty)) {
      layout.kinds[column] = Layout::Kind::empty;
    }
  }
  layout.kinds.resize(std::max(layout.width(), layout.header->used()), Layout::Kind::empty);
  const std::vector<std::size_t> filled = layout.filled();
  layout.has_index = filled.size() > 1 && layout.heading(filled[0]).empty();
}

}  // namespace cachechain
