#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <utility>

#include "base/rational.hpp"
#include "base/text.hpp"
#include "src/matrix/matrix_forms.hpp"
#include "src/tables/totals.hpp"

namespace cachechain {
namespace {

bool is_word(std::string_view cell) { return !cell.empty() && !stands_for_number(cell); }

/// Goes over the rows twice: for the table's shape, and then for its numbers.
class SquareReader {
 public:
  SquareReader(TextTable& table, bool may_have_header)
      : table_(table), layout_(table.layout()), header_(layout_.header) {
    measure();
    // Above a square that is whole without it, a short line is a title and leaves no index out.
    if (header_ && layout_.written_headings() < layout_.width() &&
        starts_.size() == columns_.size() && layout_.kinds[corner_] == Layout::Kind::numbers) {
      table_.note(fmt::format("passed over line {} as a title.", std::exchange(header_, {})->line));
    }
    if (!header_ && may_have_header && first_row_is_header()) {
      header_ = layout_.sample.front();
      starts_.erase(starts_.begin());
    }
    choose_columns();
  }

  Matrix read() {
    read_cells();
    drop_totals();
    if (columns_.size() != starts_.size()) {
      table_.misfit(
          starts_.back(),
          fmt::format("the table has {} and {} of entries; a matrix must be square",
                      counted(starts_.size(), "row"), counted(columns_.size(), "column")));
    }
    name_states();
    for (const Record& start : starts_) {
      matrix_.sources.push_back(table_.text().place(start.line));
    }
    return std::move(matrix_);
  }

 private:
  void measure() {
    std::vector<bool> used(layout_.width());
    table_.for_each_row([&](const Record& row) {
      for (std::size_t column = 0; column < used.size(); ++column) {
        used[column] = used[column] || !row[column].empty();
        empty_cells_ += row[column].empty() && layout_.kinds[column] != Layout::Kind::empty ? 1 : 0;
      }
      starts_.push_back(
          {row.line, row.text, {corner_ < row.cells.size() ? row.cells[corner_] : Cell()}});
    });
    for (std::size_t column = 0; column < used.size(); ++column) {
      if (used[column] || !layout_.heading(column).empty()) {
        columns_.push_back(column);
      }
    }
  }

  std::vector<std::string_view> first_cells() const {
    std::vector<std::string_view> cells(starts_.size());
    std::ranges::transform(starts_, cells.begin(), [](const Record& start) { return start[0]; });
    return cells;
  }

  // States named by numbers make a header look like a row. Its corner or the shape betrays it.
  bool first_row_is_header() const {
    const Record& first = layout_.sample.front();
    std::vector<std::string_view> cells(columns_.size());
    std::ranges::transform(columns_, cells.begin(), [&](std::size_t c) { return first[c]; });
    if (starts_.size() < 2 || starts_.size() != columns_.size()) {
      return (starts_.size() == columns_.size() + 1 && counts_up(cells)) ||
             (starts_.size() > 2 && is_total_label(cells.back()));
    }
    const std::vector<std::string_view> labels = first_cells();
    const std::set<std::string_view> above(cells.begin(), cells.end());
    const bool names_states =
        std::all_of(cells.begin() + 1, cells.end(), [](std::string_view cell) {
          const std::optional<Number> number = try_number(cell);
          return number ? number->value() == std::floor(number->value()) : !is_number(cell);
        });
    return is_word(cells[0]) ||
           (cells[0].empty() && names_states && above.size() == cells.size() && cells.size() > 2 &&
            (empty_cells_ == 1 || above == std::set(labels.begin(), labels.end())));
  }

  // An empty column is a state that is never entered if the square needs it, and else a margin.
  void choose_columns() {
    const std::vector<std::string_view> firsts = first_cells();
    const bool has_room = columns_.size() > starts_.size();
    labelled_ =
        layout_.kinds[corner_] == Layout::Kind::text || (header_ && (*header_)[corner_].empty()) ||
        (has_room && (header_ || counts_up(firsts) || std::ranges::any_of(firsts, is_word)));
    std::erase_if(columns_, [&](std::size_t column) { return labelled_ && column <= corner_; });
    const std::size_t first = labelled_ ? corner_ + 1 : 0;
    const std::size_t end = first + starts_.size();
    const bool has_one_margin =
        end == layout_.width() || (end < layout_.width() && (labelled_ || corner_ == 0));
    if (!header_ && !columns_.empty() && columns_.size() < starts_.size() && has_one_margin &&
        columns_.back() < end) {
      columns_.resize(starts_.size());
      std::iota(columns_.begin(), columns_.end(), first);
    }
  }

  void read_cells() {
    std::size_t state = 0;
    table_.for_each_row([&](const Record& row) {
      if (row.line < starts_.front().line) {
        return;
      }
      for (std::size_t c = 0; c < columns_.size(); ++c) {
        if (const std::string_view cell = row[columns_[c]]; !cell.empty() && cell != "0") {
          if (Number value = table_.number(row, columns_[c]); value.value() != 0) {
            matrix_.cells.push_back({state, c, std::move(value)});
          }
        }
      }
      ++state;
    });
  }

  /// Whether the last of `count` rows or columns, as `line` picks them, is the sum of the others.
  bool ends_in_sums(std::size_t Matrix::Cell::* line, std::size_t Matrix::Cell::* across,
                    std::size_t count) const {
    std::vector<std::pair<RoundedSum, Number>> sums(std::max(starts_.size(), columns_.size()));
    for (const Matrix::Cell& cell : matrix_.cells) {
      auto& [sum, last] = sums[cell.*across];
      cell.*line + 1 == count ? void(last = cell.value) : sum.add(cell.value);
    }
    return std::ranges::all_of(
        sums, [](const auto& pair) { return pair.first.agrees_with(pair.second); });
  }

  void drop_totals() {
    if (starts_.size() < 2 || columns_.size() < 2 || matrix_.cells.empty()) {
      return;
    }
    const std::string_view beside = labelled_ ? starts_.back()[0] : "";
    const std::string_view above = header_ ? (*header_)[columns_.back()] : "";
    const bool row_sums = ends_in_sums(&Matrix::Cell::row, &Matrix::Cell::column, starts_.size());
    const bool column_sums =
        ends_in_sums(&Matrix::Cell::column, &Matrix::Cell::row, columns_.size());
    // Both at once are no chance, whatever they are called. A transition matrix cannot have them.
    const bool margins = row_sums && column_sums && starts_.size() > 2;
    const bool row = margins || (row_sums && could_label_total(beside));
    const bool column = margins || (column_sums && could_label_total(above));
    if ((is_total_label(beside) && !row) || (is_total_label(above) && !column)) {
      table_.refuse(
          is_total_label(beside) && !row ? starts_.back() : *header_,
          "the totals are not the sums of the entries; remove them, or rename that state");
    }
    if (row) {
      table_.pass_over("total", starts_.back());
      starts_.pop_back();
    }
    if (column) {
      table_.note(fmt::format("passed over the totals in column {}.", columns_.back() + 1));
      columns_.pop_back();
    }
    std::erase_if(matrix_.cells, [&](const Matrix::Cell& cell) {
      return cell.row >= starts_.size() || cell.column >= columns_.size();
    });
  }

  void add_label(const Record& place, const std::string& label, std::set<std::string>& seen) {
    if (label.empty() || !seen.insert(label).second) {
      table_.misfit(place,
                    fmt::format("the label {} is empty or used twice; give each state its own",
                                in_quotes(label)));
    }
    matrix_.labels.push_back(label);
  }

  /// A line above the rows that ends in their labels gives the order, whatever else it holds.
  std::optional<std::vector<std::size_t>> order_in_preamble() const {
    for (const auto& [role, record] : layout_.preamble) {
      const Record words = record_in(record.text.substr(record.marker()), layout_.separator, 0);
      std::vector<std::string> headings;
      for (std::size_t c = words.used() - std::min(words.used(), columns_.size()); c < words.used();
           ++c) {
        headings.push_back(words.cells[c].str());
      }
      if (auto states = headings.size() == columns_.size() ? states_headed(headings, matrix_.labels)
                                                           : std::nullopt;
          states && !std::ranges::is_sorted(*states)) {
        return states;
      }
    }
    return std::nullopt;
  }

  void name_states() {
    std::vector<std::string> headings;
    for (const std::size_t column : header_ ? columns_ : std::vector<std::size_t>()) {
      headings.push_back(column < header_->cells.size() ? header_->cells[column].str() : "");
    }
    if (!labelled_ && !header_) {
      matrix_.labels = numbered_labels(starts_.size());
      return;
    }
    std::set<std::string> seen;
    for (std::size_t state = 0; state < starts_.size(); ++state) {
      labelled_ ? add_label(starts_[state], starts_[state].cells[0].str(), seen)
                : add_label(*header_, headings[state], seen);
    }
    const auto states = header_ ? states_headed(headings, matrix_.labels) : order_in_preamble();
    if (header_ && !states) {
      const auto unheaded = std::ranges::find_if(matrix_.labels, [&](const std::string& label) {
        return std::ranges::count(headings, label) == 0;
      });
      table_.misfit(
          *header_,
          fmt::format("no column is headed {}; rows and columns must name the same states",
                      in_quotes(*unheaded)));
    }
    for (Matrix::Cell& cell : matrix_.cells) {
      cell.column = states ? (*states)[cell.column] : cell.column;
    }
    if (states && !std::ranges::is_sorted(*states)) {
      table_.note("the columns were put in the order of the rows, by their labels.");
    }
  }

  TextTable& table_;
  const Layout& layout_;
  std::optional<Record> header_;
  /// The first column in use, where labels would be.
  std::size_t corner_ = layout_.filled().empty() ? 0 : layout_.filled()[0];
  /// The rows, each with its cell in that column alone.
  std::vector<Record> starts_;
  /// Those in use, and then those of the entries.
  std::vector<std::size_t> columns_;
  std::size_t empty_cells_ = 0;
  bool labelled_ = false;
  Matrix matrix_;
};

}  // namespace

Matrix read_square(TextTable& table, bool may_have_header) {
  return SquareReader(table, may_have_header).read();
}

}  // namespace cachechain
