#include "formats/matrix_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/messages.hpp"
#include "base/rational.hpp"
#include "base/text.hpp"
#include "formats/spelling.hpp"
#include "src/matrix/matrix_forms.hpp"
#include "src/tables/dialects.hpp"
#include "src/tables/printed_arrays.hpp"
#include "src/tables/table_frame.hpp"
#include "src/tables/vocabulary.hpp"

namespace cachechain {
namespace {

constexpr Footprint matrix_footprint{.per_byte = 1.5, .per_number = 90};

/// Words that occur in titles, but not in the names of states.
constexpr Vocabulary prose_words(
    "matrix chain generator transition transitions probabilities rates states model example table "
    "the of my by for with and matriz cadeia tabela de");

std::optional<Role> matrix_role(const Record& record, std::span<const Record> below,
                                const Layout& layout) {
  const std::size_t first = record[0].empty() ? 1 : 0;
  if (from_words.has(record[first]) && to_words.has(record[first + 1]) &&
      record.cells.size() == layout.width()) {
    return Role::header;
  }
  const auto numbers = std::ranges::count_if(record.cells, stands_for_number, &Cell::text);
  // A title such as "Transition matrix" would also head two states.
  const auto is_labelled_so = [&](const Record& row) {
    return std::ranges::count(record.cells, row[0], &Cell::text) > 0;
  };
  if (!layout.is_delimited() && numbers < 2 && prose_words.occurs_in(record.text) &&
      std::ranges::none_of(below, is_labelled_so)) {
    return Role::prose;
  }
  const bool is_short = record.cells.size() + 1 == layout.width();
  // pandas prints the name of the index on a line of its own, below the header.
  const bool above_index_name = layout.separator == separators::blanks && layout.width() > 2 &&
                                !below.empty() && below[0].cells.size() == 1 &&
                                !stands_for_number(below[0][0]) && below[0].marker() == 0 &&
                                (numbers == 0 || !stands_for_number(record[0]));
  // If a row is mistaken for a title, the matrix lacks that row and is refused.
  const bool is_title =
      record.cells.size() != layout.width() && 2 * numbers <= std::ssize(record.cells);
  const bool numbers_states = is_short && layout.width() > 2 &&
                              (std::ranges::all_of(record.cells, is_digits, &Cell::text) ||
                               std::ranges::all_of(below, is_labelled_so));
  // This is how pandas heads the lines of from, to and value that it makes of a table.
  const bool heads_stack =
      layout.width() == 3 && record[0].empty() && record[1].empty() && record[2] == "0";
  return heads_stack || above_index_name || is_title || numbers_states ? std::optional(Role::title)
                                                                       : std::nullopt;
}

TableRules matrix_rules() {
  return {.could_be_row =
              [](const Record& record) {
                // NA alone may be a state.
                return std::ranges::any_of(record.cells, [](const Cell& cell) {
                  return looks_numeric(cell.text) || starts_with_error_value(cell.text);
                });
              },
          .knows =
              [](std::string_view heading) {
                return heading.empty() || from_words.has(heading) || to_words.has(heading) ||
                       Vocabulary("state estado value probability rate").has(heading);
              },
          .role_of = matrix_role,
          .comment_heads =
              [](const Record& comment) {
                return !prose_words.occurs_in(comment.text) &&
                       std::ranges::none_of(comment.cells, [](const Cell& cell) {
                         return cell.text.ends_with(',') || cell.text.ends_with('.') ||
                                cell.text.ends_with(':');
                       });
              },
          .names_rows = true};
}

/// Whether every row with entries sums to about 1 or 100, or to 0 as a generator's do.
bool is_balanced(const Matrix& matrix) {
  std::vector<std::pair<double, double>> sums(matrix.labels.size());
  for (const Matrix::Cell& cell : matrix.cells) {
    sums[cell.row].first += cell.value.value();
    sums[cell.row].second += std::abs(cell.value.value());
  }
  return std::ranges::any_of(std::array{0, 1, 100}, [&](int wanted) {
    return std::ranges::all_of(sums, [&](const auto& row) {
      return row.second == 0 || std::abs(row.first - wanted) <= 0.02 * row.second;
    });
  });
}

bool leaves_every_state(const Matrix& matrix) {
  std::vector<bool> left(matrix.labels.size());
  std::ranges::for_each(matrix.cells, [&](const Matrix::Cell& cell) { left[cell.row] = true; });
  return std::ranges::count(left, false) == 0;
}

Matrix oriented(Matrix matrix, const MatrixOptions& options, const std::string& name) {
  if (options.transpose) {
    std::ranges::for_each(matrix.cells,
                          [](Matrix::Cell& cell) { std::swap(cell.row, cell.column); });
    std::ranges::fill(matrix.sources, name + ", transposed");
  }
  return matrix;
}

std::vector<Rational> row_sums(const Matrix& matrix) {
  std::vector<Rational> sums(matrix.labels.size());
  for (const Matrix::Cell& cell : matrix.cells) {
    sums[cell.row] += exact(cell.value);
  }
  return sums;
}

void normalize(Matrix& matrix) {
  for (const Matrix::Cell& cell : matrix.cells) {
    if (cell.value.value() < 0) {
      throw BadInput(format_message("{}: {} is for counts, and {} is negative",
                                    matrix.sources[cell.row], Remedy{"normalize"},
                                    cell.value.text()));
    }
  }
  const std::vector<Rational> sums = row_sums(matrix);
  for (Matrix::Cell& cell : matrix.cells) {
    cell.value = Number::parse(Rational(exact(cell.value) / sums[cell.row]).str());
  }
}

std::size_t rows_summing_to_one(const Matrix& matrix) {
  return std::ranges::count_if(
      row_sums(matrix), [](const Rational& sum) { return std::abs(to_double(sum) - 1) <= 0.02; });
}

bool is_on_diagonal(const Matrix::Cell& cell) { return cell.row == cell.column; }

/// Gives rates between states a generator's diagonal. A move from a state to itself changes nothing
/// in continuous time, and so is dropped.
void make_generator(Matrix& matrix) {
  std::erase_if(matrix.cells, is_on_diagonal);
  const std::vector<Rational> sums = row_sums(matrix);
  for (std::size_t state = 0; state < sums.size(); ++state) {
    matrix.cells.push_back({state, state, number_of(-sums[state])});
  }
}

std::string summary_of(const Matrix& matrix, std::string_view form, const MatrixOptions& options) {
  std::string text = fmt::format("{} from {}{}{}", counted(matrix.labels.size(), "state"), form,
                                 options.transpose ? ", transposed" : "",
                                 options.normalize ? ", with each row divided by its sum" : "");
  const auto move = std::ranges::find_if_not(matrix.cells, is_on_diagonal);
  if (move != matrix.cells.end()) {
    text += fmt::format("; the move from {} to {} has {:.3g}", in_quotes(matrix.labels[move->row]),
                        in_quotes(matrix.labels[move->column]), move->value.value());
  }
  return text + ".";
}

/// A table of three columns and up to four rows may be a square matrix, or lines of from, to and
/// value. The row sums decide.
bool is_rather_triples(const TextTable& table, const TripleColumns& columns, bool may_have_header,
                       const MatrixOptions& options) {
  const auto attempt = [&](const auto& read) -> std::optional<Matrix> {
    try {
      TextTable copy = table;
      return oriented(read(copy), options, "");
    } catch (const BadInput&) {
      return std::nullopt;
    }
  };
  const auto square = attempt([&](TextTable& copy) { return read_square(copy, may_have_header); });
  const auto triples = attempt([&](TextTable& copy) { return read_triples(copy, columns); });
  if (!square || !triples) {
    return !square && (table.layout().kinds[columns.to] == Layout::Kind::text ||
                       (triples && (is_balanced(*triples) || leaves_every_state(*triples))));
  }
  if (options.normalize && !is_balanced(*square) && leaves_every_state(*triples)) {
    table.refuse(table.layout().sample.front(),
                 "this may be a square of counts, or lines of from, to and count; head the "
                 "columns with the states, or with from, to and count");
  }
  return !is_balanced(*square) && is_balanced(*triples) && !options.normalize;
}

Matrix matrix_in(TextTable& table, bool may_have_header, const MatrixOptions& options) {
  const std::optional<TripleColumns> columns = triple_columns(table.layout());
  const bool in_triples = columns && (columns->are_certain ||
                                      is_rather_triples(table, *columns, may_have_header, options));
  Matrix matrix =
      oriented(in_triples ? read_triples(table, *columns) : read_square(table, may_have_header),
               options, table.text().name);
  const bool are_rates =
      in_triples && Vocabulary("rate rates taxa").occurs_in(table.layout().heading(columns->value));
  if (options.normalize) {
    normalize(matrix);
  } else if (are_rates && std::ranges::none_of(matrix.cells, is_on_diagonal) &&
             rows_summing_to_one(matrix) < matrix.labels.size()) {
    make_generator(matrix);
    table.note("the values are headed as rates, so a generator's diagonal was added.");
  } else {
    // A generator's sums cannot tell 1.500 from 1500, but only counts are written with thousands.
    const auto& marked = table.first_with_mark();
    const bool has_points =
        marked && table.notation().decimal == '.' &&
        std::ranges::none_of(marked->cells, [](const Cell& cell) {
          return cell.text.find(',') != std::string_view::npos && is_number(cell.text);
        });
    table.add_evidence((is_balanced(matrix) ? 4 : 0) + (has_points ? 2 : 0));
  }
  table.say_what_was_read(
      summary_of(matrix, in_triples ? "lines of from, to and value" : "a square table", options));
  return matrix;
}

/// For a .tra file that does not state its type. Its values are rates, unless they look like
/// probabilities.
bool holds_rates(const Matrix& matrix, const Text& text) {
  const std::size_t states = matrix.labels.size();
  const std::size_t fitting = rows_summing_to_one(matrix);
  const auto is_no_probability = [](const Matrix::Cell& cell) {
    return std::abs(cell.value.value()) > 1 + 1e-6;
  };
  if (std::ranges::any_of(matrix.cells, is_no_probability)) {
    return true;
  }
  if (fitting < states && 2 * fitting >= states) {
    throw BadInput(fmt::format(
        "{}: {} of its {} rows sum to 1, so it may hold rates or faulty probabilities; add a first "
        "line with ctmc for rates, or with dtmc for probabilities",
        text.name, grouped(fitting), grouped(states)));
  }
  return fitting < states;
}

Matrix matrix_of(TransitionFile file, const Text& text, const MatrixOptions& options,
                 Notes& notes) {
  using Kind = TransitionFile::Kind;
  Matrix matrix = oriented(std::move(file.matrix), options, text.name);
  std::string_view form = "transitions with probabilities";
  const bool are_rates =
      file.kind == Kind::rates || (file.kind == Kind::unstated && holds_rates(matrix, text));
  if (options.normalize) {
    if (are_rates) {
      throw BadInput(text.name + " holds the rates of a CTMC, and " + Remedy{"normalize"} +
                     " would give another chain; leave it out, or start the file with a line dtmc "
                     "if these are counts");
    }
    normalize(matrix);
    form = "transitions with counts";
  } else if (are_rates) {
    make_generator(matrix);
    form = file.kind == Kind::rates ? "transitions with rates"
                                    : "transitions with rates, since they are not probabilities";
  }
  notes.emplace_back(text.short_name + ": " + summary_of(matrix, form, options));
  return matrix;
}

bool same_matrix(const Matrix& one, const Matrix& other) {
  return one.labels == other.labels &&
         std::ranges::equal(one.cells, other.cells, [](const auto& a, const auto& b) {
           return a.row == b.row && a.column == b.column && a.value == b.value;
         });
}

}  // namespace

Matrix read_matrix(const Source& source, const TableOptions& table, const MatrixOptions& options,
                   Notes& notes) {
  Text text = read_text(source, matrix_footprint);
  strip_frame(text);
  if (std::optional<TransitionFile> file = read_transition_file(text)) {
    return matrix_of(std::move(*file), text, options, notes);
  }
  if (is_matrix_market(text.content)) {
    Matrix matrix = oriented(read_matrix_market(text), options, text.name);
    if (options.normalize) {
      normalize(matrix);
    }
    notes.emplace_back(text.short_name + ": " +
                       summary_of(matrix, "Matrix Market entries", options));
    return matrix;
  }
  unwrap_printed_array(text.content);
  return read_table(
      text, table, matrix_rules(), "give a square table, or lines of from, to and value", notes,
      [&](TextTable& reading) { return matrix_in(reading, table.header != false, options); },
      same_matrix);
}

Matrix adjusted_matrix(Matrix matrix, const MatrixOptions& options) {
  const std::size_t states = matrix.labels.size();
  if (std::ranges::any_of(matrix.cells, [&](const Matrix::Cell& cell) {
        return cell.row >= states || cell.column >= states;
      })) {
    throw BadInput(
        fmt::format("the matrix has {}, but an entry lies outside them", counted(states, "label")));
  }
  std::erase_if(matrix.cells, [](const Matrix::Cell& cell) { return cell.value.value() == 0; });
  matrix.sources.resize(states, "the matrix");
  matrix = oriented(std::move(matrix), options, "the matrix");
  if (options.normalize) {
    normalize(matrix);
  }
  return matrix;
}

}  // namespace cachechain
