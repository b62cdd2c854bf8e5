#include "src/popularity/weight_columns.hpp"

#include <algorithm>
#include <cmath>

#include "base/messages.hpp"
#include "base/text.hpp"
#include "formats/spelling.hpp"
#include "src/tables/vocabulary.hpp"

namespace cachechain {
namespace {

using ColumnList = std::vector<std::size_t>;

/// Headings that choose among columns of numbers. `weight_words` outrank `popularity_words`.
constexpr Vocabulary weight_words("weight weights peso pesos");
constexpr Vocabulary popularity_words(
    "probability popularity count requests frequency share q p probabilidade popularidade");
/// Headings that only tell a column of quantities from one of labels.
constexpr Vocabulary quantity_words(
    "weight weights peso pesos probability probabilities prob popularity count counts requests "
    "frequency freq share percent proportion probabilidade popularidade views hits plays visits "
    "downloads clicks accesses acessos visualizacoes contagem frequencia requisicoes pedidos "
    "quantidade value values valor visitas vues poids aufrufe anzahl gewicht");
constexpr Vocabulary label_words(
    "name names title label labels row_labels content contents item object key url page file "
    "video film movie tag rank ranking position year date day month nome titulo conteudo filme "
    "posicao ano");

bool heads_labels(std::string_view heading) {
  return !heads_weights(heading) && (label_words.has(heading) || index_words.occurs_in(heading));
}

bool holds_numbers(const Layout& layout, std::size_t column) {
  const std::vector<std::string_view> cells = layout.sample_of(column);
  return layout.kinds[column] == Layout::Kind::numbers ||
         2 * std::ranges::count_if(cells, stands_for_number) > std::ssize(cells);
}

/// Whether a line could be a row with a weight such as "about 12" or "~12", as well as a heading.
bool has_wordy_weight(const Record& record, const Layout& layout) {
  const std::string_view cell = record[layout.filled().back()];
  const Record words = record_in(cell, separators::blanks, 0);
  const auto is_amount = [](std::string_view word) {
    word.remove_prefix(std::min(word.find_first_not_of("~<>$"), word.size()));
    const bool is_year = word.size() == 4 && (word.starts_with("19") || word.starts_with("20"));
    return is_number(word) && !is_year;
  };
  return record.cells.size() == layout.width() &&
         layout.kinds[layout.filled().back()] == Layout::Kind::numbers &&
         !stands_for_number(cell) && !heads_weights(cell) && words.cells.size() <= 2 &&
         std::ranges::any_of(words.cells, is_amount, &Cell::text);
}

/// Whether a line above the only row is too short to head its weights, and they start with no
/// index.
bool is_title_of_row(const Record& record, std::span<const Record> below, const Layout& layout) {
  if (below.size() != 1 || record.cells.size() >= layout.width() ||
      layout.count_of(Layout::Kind::text) > 0) {
    return false;
  }
  const bool is_index =
      below[0].cells[0].quoted || (below[0][0] == "0" && record.text.starts_with(' '));
  return !is_index && std::ranges::none_of(record.cells, stands_for_number, &Cell::text);
}

// A header such as "film,2021" has a number where the weights are.
std::optional<Role> popularity_role(const Record& record, std::span<const Record> below,
                                    const Layout& layout) {
  if (is_title_of_row(record, below, layout)) {
    return Role::prose;
  }
  // pandas leaves the heading of its index empty, and a series may be named by a year.
  if (record.cells.size() == 2 && record[0].empty() && is_digits(record[1]) && !below.empty() &&
      std::ranges::none_of(below, [](const Record& row) { return row[0].empty(); })) {
    return Role::header;
  }
  const bool has_label_heading = std::ranges::any_of(record.cells, [](const Cell& cell) {
    return label_words.has(cell.text) || index_words.has(cell.text);
  });
  if (!has_label_heading && has_wordy_weight(record, layout)) {
    return Role::unsure;
  }
  if (!has_label_heading || record.cells.size() != layout.width() ||
      std::ranges::none_of(record.cells, is_digits, &Cell::text)) {
    return std::nullopt;
  }
  // pandas calls a column that has no name 0.
  return layout.count_of(Layout::Kind::text) == 0 || record.cells.back().text == "0" ||
                 std::ranges::any_of(record.cells, heads_weights, &Cell::text)
             ? Role::header
             : Role::unsure;
}

/// Whether two columns are proportional within rounding, as a count and its percentage are.
bool give_same_shares(TextTable& table, std::size_t one, std::size_t other) {
  std::vector<std::pair<double, double>> values;
  std::pair<double, double> sums;
  for (const Record& row : table.layout().sample) {
    values.emplace_back(table.number(row, one).value(), table.number(row, other).value());
    sums = {sums.first + values.back().first, sums.second + values.back().second};
  }
  return std::ranges::all_of(values, [&](const auto& pair) {
    return std::abs(pair.first / sums.first - pair.second / sums.second) <= 0.01;
  });
}

/// The columns that may hold the weights, judged by their headings and contents.
ColumnList headed_candidates(TextTable& table, std::optional<std::size_t> sizes) {
  const Layout& layout = table.layout();
  ColumnList columns;
  for (std::size_t column = 0; column < layout.width(); ++column) {
    const std::string_view heading = layout.heading(column);
    const bool is_index =
        layout.has_index && column == layout.filled()[0] &&
        (layout.count_of(Layout::Kind::numbers) > 1 || counts_up(layout.sample_of(column)));
    if (!is_index && column != sizes && !heads_labels(heading) &&
        (holds_numbers(layout, column) || heads_weights(heading))) {
      columns.push_back(column);
    }
  }
  const auto prefer = [&](const auto& wanted) {
    if (std::ranges::any_of(columns, wanted)) {
      std::erase_if(columns, std::not_fn(wanted));
    }
  };
  prefer([&](std::size_t c) { return weight_words.has(layout.heading(c)); });
  prefer([&](std::size_t c) {
    return popularity_words.has(layout.heading(c)) && holds_numbers(layout, c);
  });
  // Two columns of numbers are labels and weights, and one heading tells which are which.
  if (layout.filled().size() == (layout.has_index ? 3 : 2)) {
    prefer([&](std::size_t c) { return heads_weights(layout.heading(c)); });
    prefer([&](std::size_t c) {
      return c == layout.filled().back() && layout.has_default_headings();
    });
  }
  prefer([&](std::size_t c) { return c != layout.filled()[0] || !counts_up(layout.sample_of(c)); });
  if (columns.size() > 1 && std::ranges::all_of(columns, [&](std::size_t c) {
        return heads_weights(layout.heading(c)) && give_same_shares(table, columns[0], c);
      })) {
    columns = {columns[0]};
  }
  return columns;
}

ColumnList unheaded_candidates(const Layout& layout, std::optional<std::size_t> sizes) {
  ColumnList columns = layout.filled();
  std::erase(columns, sizes);
  const bool is_pair = columns.size() == 2;
  std::erase_if(columns, [&](std::size_t column) { return !holds_numbers(layout, column); });
  if (columns.size() == 2 && is_pair) {
    columns.erase(columns.begin());
  }
  return columns;
}

std::size_t only_candidate(TextTable& table, std::optional<std::size_t> sizes) {
  const Layout& layout = table.layout();
  if (layout.filled().size() == 1 && !index_words.has(layout.heading(layout.filled()[0]))) {
    return layout.filled()[0];
  }
  ColumnList columns =
      layout.header ? headed_candidates(table, sizes) : unheaded_candidates(layout, sizes);
  const Record& first = layout.header ? *layout.header : layout.sample.front();
  // Two words such as "Popularity data" are too little to put the weights before the labels.
  if (layout.header && !layout.is_delimited() && layout.width() == 2 && columns == ColumnList{0} &&
      holds_numbers(layout, 1) && !index_words.has(layout.heading(1)) &&
      (layout.has_commented_header || !heads_labels(layout.heading(1)))) {
    columns.push_back(1);
  }
  if (columns.empty()) {
    table.misfit(first,
                 format_message("no column of {} holds weights; choose one with {} or NUMBER",
                                in_quotes(first.text), Remedy{"weight-column", "NAME"}));
  }
  if (columns.size() > 1) {
    table.refuse(first,
                 format_message("{} and {} could both hold the weights; choose with {} or NUMBER{}",
                                table.column_name(columns[0]), table.column_name(columns[1]),
                                Remedy{"weight-column", "NAME"},
                                !layout.header && layout.sample.size() == 2
                                    ? ", or add " + Remedy{"header", "yes"} + " for one row of them"
                                    : ""));
  }
  return columns[0];
}

// "name,weight" above "A,0,5" has a cell too many, which is neither an index nor a remark.
void check_for_cut_decimals(const TextTable& table, std::size_t weights) {
  const Layout& layout = table.layout();
  const std::size_t written = layout.written_headings();
  if (layout.separator != ',' || written < 2 || written >= layout.width()) {
    return;
  }
  const std::size_t whole = layout.has_index ? weights - 1 : weights;
  if (std::ranges::all_of(layout.sample, [&](const Record& row) {
        return !row.cells[0].quoted && is_digits(row[whole]) && is_digits(row[whole + 1]);
      })) {
    table.misfit(layout.sample.front(),
                 "the rows have one cell more than the header, as if a number were cut at its "
                 "comma; put such numbers in double quotes, or head every column");
  }
}

}  // namespace

bool heads_weights(std::string_view heading) {
  return quantity_words.occurs_in(heading) || popularity_words.has(heading);
}

TableRules popularity_rules(const std::optional<std::string>& wanted) {
  TableRules rules{
      .could_be_row =
          [](const Record& record) {
            return std::ranges::any_of(record.cells, stands_for_number, &Cell::text);
          },
      .knows =
          [](std::string_view heading) { return heads_weights(heading) || heads_labels(heading); },
      .role_of = popularity_role,
      .comment_heads =
          [](const Record& comment) {
            return comment.text.find_first_of(",;|\t") != std::string_view::npos ||
                   heads_labels(comment[1]);
          },
      .names_rows = true,
      .may_be_shorter = true};
  // A year is more likely a heading than a column's number.
  if (wanted && (!is_digits(*wanted) || wanted->size() > 3)) {
    rules.wanted = {*wanted};
  }
  return rules;
}

WeightColumns weight_columns(TextTable& table, const std::optional<std::string>& wanted,
                             std::optional<std::size_t> sizes) {
  const Layout& layout = table.layout();
  WeightColumns columns{wanted ? table.column_called(*wanted, Remedy{"weight-column"})
                               : only_candidate(table, sizes)};
  if (columns.weights == sizes) {
    table.misfit(layout.header ? *layout.header : layout.sample.front(),
                 format_message("{} cannot hold both the weights and the sizes; change {} or {}",
                                table.column_name(columns.weights), Remedy{"weight-column"},
                                Remedy{"size-column"}));
  }
  check_for_cut_decimals(table, columns.weights);
  ColumnList others = layout.filled();
  std::erase(others, columns.weights);
  std::erase(others, sizes);
  if (layout.has_index && others.size() > 1 && layout.kinds[others[0]] != Layout::Kind::text) {
    others.erase(others.begin());
  }
  const auto names_contents = [&](std::size_t column) {
    return layout.kinds[column] == Layout::Kind::text || heads_labels(layout.heading(column));
  };
  if (const auto named = std::ranges::find_if(others, names_contents); named != others.end()) {
    columns.labels = *named;
  } else if (!others.empty() && (others[0] < columns.weights || !wanted)) {
    columns.labels = others[0];
  }
  columns.labels_are_keys = columns.labels && others.size() == 1;
  return columns;
}

}  // namespace cachechain
