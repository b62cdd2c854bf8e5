#include "formats/popularity_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "formats/spelling.hpp"
#include "src/popularity/json_weights.hpp"
#include "src/popularity/weight_columns.hpp"
#include "src/popularity/weight_list.hpp"
#include "src/tables/dialects.hpp"
#include "src/tables/printed_arrays.hpp"
#include "src/tables/table_frame.hpp"

namespace cachechain {
namespace {

constexpr Footprint popularity_footprint{.per_byte = 2.1, .per_line = 24};

/// `uniq -c` ends each count in column 7, or 4 on BSD, and puts one space before the line it
/// counted.
constexpr std::size_t gnu_count_width = 7;
constexpr std::size_t bsd_count_width = 4;

/// The counts and their quoted labels with a tab between; none if the text is laid out otherwise.
std::optional<std::string> from_uniq_counts(const Text& text, std::size_t width) {
  std::string table;
  bool padded = false;
  Record record;
  for (Records lines(text.content, separators::verbatim); lines.next(record); table += '\n') {
    if (record.is_empty()) {
      continue;
    }
    const std::string_view line = record.text;
    const std::size_t start = line.find_first_not_of(' ');
    const std::size_t end = std::min(line.find(' ', start), line.size());
    const std::string_view label = line.substr(std::min(end + 1, line.size()));
    if (!is_digits(line.substr(start, end - start)) || line[start] == '0' || end == line.size() ||
        (start > 0 ? end != width : end < width) || label.starts_with(' ')) {
      return std::nullopt;
    }
    padded |= start > 0;
    table.append(line.substr(start, end - start)).append("\t").append(quoted_cell(label));
  }
  return padded ? std::optional(std::move(table)) : std::nullopt;
}

/// Rewrites what `uniq -c` printed as a table, and says whether the text was that.
bool rewrite_uniq_counts(Text& text, bool is_asked_for) {
  std::optional<std::string> table = from_uniq_counts(text, gnu_count_width);
  const bool is_gnu = table.has_value();
  if (!is_gnu) {
    table = from_uniq_counts(text, bsd_count_width);
  }
  if (!table) {
    return false;
  }
  const Text counts{.content = table->substr(0, table->find('\n', 1 << 16))};
  const Layout layout = survey(counts, '\t', {.header = false}, popularity_rules({}));
  const bool numbered = counts_up(layout.sample_of(0));
  // Two columns of numbers may be labels and weights that were aligned the same way.
  if (layout.count_of(Layout::Kind::numbers) == 2 && !is_asked_for && (numbered || !is_gnu)) {
    if (numbered && !is_gnu) {
      return false;
    }
    throw BadInput(text.place(layout.sample.front().line) +
                   ": the first column may be labels, or counts as uniq -c prints them; choose the "
                   "weights with " +
                   Remedy{"weight-column", "1"} + " or 2");
  }
  if (numbered && layout.sample.size() > 3 && !is_asked_for) {
    return false;
  }
  text.content = std::move(*table);
  return true;
}

/// One row is a list of weights, unless a heading says that just one of its cells is a weight.
bool lists_weights_across(const Layout& layout) {
  const std::vector<std::size_t> columns = layout.filled();
  const auto headed = std::ranges::count_if(
      columns, [&](std::size_t column) { return heads_weights(layout.heading(column)); });
  const bool has_id = std::ranges::any_of(layout.sample.front().cells, is_digits, &Cell::text) ||
                      layout.count_of(Layout::Kind::text) > 0;
  return layout.sample.size() == 1 && (headed != 1 || !has_id) &&
         layout.count_of(Layout::Kind::numbers) > 1;
}

Demand weights_across(TextTable& table, const TableOptions& options) {
  const Layout& layout = table.layout();
  WeightList list(table, options.total);
  table.for_each_row([&](const Record& row) {
    if (row.line != layout.sample.front().line) {
      table.misfit(row, "the weights are in one row, so no other may follow");
    }
    const std::size_t padded = std::ranges::count_if(row.cells, [&](const Cell& cell) {
      return std::string_view(row.text.begin(), cell.text.begin()).ends_with(", ");
    });
    if (layout.separator == ',' && padded > 0 && 2 * (padded + 1) == row.cells.size()) {
      table.refuse(row, "some of the commas may mark decimals; put semicolons between the weights");
    }
    const std::size_t first = layout.filled()[0];
    const bool labelled = layout.has_index || !stands_for_number(row[first]);
    const std::size_t end = std::max(row.used(), layout.header ? layout.header->used() : 0);
    for (std::size_t column = first + (labelled ? 1 : 0); column < end; ++column) {
      list.add(row, column, layout.header ? std::optional(layout.heading(column)) : std::nullopt);
    }
  });
  if (layout.header || options.total) {
    list.drop_total();
  }
  // With a decimal comma, "5,3" would be a catalogue of one content, which is unlikely to be meant.
  table.add_evidence(3);
  return list.finish(fmt::format("line {}", layout.sample.front().line));
}

// A comma between digits may divide cells or mark decimals. Three things speak for a reading: a
// lone heading, labels that number the contents, and weights that are all below 1.
int evidence_from(const Layout& layout, const WeightList& list, const WeightColumns& columns) {
  int evidence = list.largest() < 1 ? 2 : 0;
  if (layout.header && layout.filled().size() == 1) {
    const std::string_view heading = layout.heading(columns.weights);
    // Several words may be a title, and x is what R writes above row numbers and values.
    return evidence + (heading.find(' ') == std::string_view::npos && heading != "x" ? 2 : 1);
  }
  return evidence + (list.is_surely_numbered() ? 1 : 0);
}

/// Whether a lone column has numbers such as 12 340, which could be labels and weights too.
bool has_spaced_thousands(const Layout& layout) {
  return layout.separator == separators::none &&
         std::ranges::any_of(layout.sample, [](const Record& row) {
           return !is_number(row[0]) && is_number(row[0], true);
         });
}

Demand weights_down(TextTable& table, const std::optional<std::string>& wanted,
                    const std::optional<std::string>& size_column, const TableOptions& options) {
  const Layout& layout = table.layout();
  const bool spaced = has_spaced_thousands(layout) && !options.separator;
  if (spaced && !heads_weights(layout.heading(0))) {
    table.misfit(layout.sample.front(),
                 "a space may divide two columns or stand between thousands; for the second, add " +
                     Remedy{"separator", "none"});
  }
  std::optional<std::size_t> sizes;
  if (size_column) {
    sizes = table.column_called(*size_column, Remedy{"size-column"});
  }
  const WeightColumns columns = weight_columns(table, wanted, sizes);
  WeightList list(table, options.total);
  table.for_each_row([&](const Record& row) {
    list.add(row, columns.weights,
             columns.labels ? std::optional(row[*columns.labels]) : std::nullopt);
    if (sizes) {
      list.add_size(row, *sizes);
    }
  });
  list.drop_total();
  if (columns.labels_are_keys) {
    list.require_distinct(*columns.labels);
  }
  table.add_evidence(spaced ? 0 : evidence_from(layout, list, columns));
  return list.finish(table.column_name(columns.weights) +
                     (sizes ? ", with sizes from " + table.column_name(*sizes) : ""));
}

bool same_contents(const Demand& one, const Demand& other) {
  return one.sizes == other.sizes &&
         std::ranges::equal(one.popularity.probabilities(), other.popularity.probabilities(),
                            [](double a, double b) { return std::abs(a - b) <= 1e-14 * a; });
}

}  // namespace

Popularity read_popularity(const Source& source, TableOptions options,
                           std::optional<std::string> weight_column, Notes& notes) {
  return read_sized_popularity(source, options, std::move(weight_column), {}, notes).popularity;
}

Demand read_sized_popularity(const Source& source, TableOptions options,
                             std::optional<std::string> weight_column,
                             const std::optional<std::string>& size_column, Notes& notes) {
  Text text = read_text(source, popularity_footprint);
  strip_frame(text);
  unwrap_printed_array(text.content);
  if (rewrite_json_weights(text)) {
    options = {.decimal = '.', .total = options.total};
  }
  if (!size_column && !options.separator && !text.separator && options.header != true &&
      weight_column.value_or("1") == "1" && rewrite_uniq_counts(text, weight_column.has_value())) {
    options = {.separator = '\t', .header = false, .total = options.total};
    weight_column = "1";
  }
  Demand demand = read_table(
      text, options, popularity_rules(weight_column),
      "give weights in one row or column, or beside labels", notes,
      [&](TextTable& table) {
        return !weight_column && !size_column && lists_weights_across(table.layout())
                   ? weights_across(table, options)
                   : weights_down(table, weight_column, size_column, options);
      },
      same_contents);
  if (text.content.starts_with("rank,count\n")) {
    notes.emplace_back(
        text.short_name +
        ": if these are the counts of a trace, the answer is for independent requests "
        "and may be far from that trace; replay gives the trace's own.");
  }
  return demand;
}

}  // namespace cachechain
