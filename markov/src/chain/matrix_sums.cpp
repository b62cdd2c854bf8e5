#include "src/chain/matrix_sums.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/digits.hpp"
#include "base/messages.hpp"
#include "base/text.hpp"
#include "cachechain/base/errors.hpp"

namespace cachechain {
namespace {

/// Relative errors that a few operations leave in doubles and in single precision.
constexpr double double_round_off = 1e-14;
constexpr double single_round_off = 0x1p-22;

/// A row's or a column's sum, and how far rounding its entries can have moved it.
struct LineSum {
  Rational sum;
  double size = 0;
  /// If each entry was rounded to its own last digit.
  double own_slack = 0;
  /// If each was cut off at the most digits that any has, which costs a whole unit.
  double common_slack = 0;

  double miss(int wanted) const { return std::abs(to_double(sum - wanted)); }
  bool is_near(int wanted, double round_off) const {
    // Entries that were all rounded the same way by exactly half a unit were not rounded.
    const double slack = std::max(0.999 * own_slack, common_slack);
    return miss(wanted) <= std::min(slack, 0.02 * std::max<double>(size, wanted)) +
                               std::max(round_off, 1e-12) * size;
  }
};

/// How finely a matrix's entries were written.
class Precision {
 public:
  /// `scale` is 100 for percentages.
  Precision(const Matrix& matrix, double scale) : scale_(scale) {
    bool all_single = true;
    for (const Matrix::Cell& cell : matrix.cells) {
      const Digits digits = digits_of(cell.value);
      const double value = cell.value.value();
      all_single &= std::abs(value) < 1e38 && std::abs(static_cast<float>(value) - value) <=
                                                  digits.unit / 2 + 1e-15 * std::abs(value);
      if (is_rounded(digits)) {
        finest_ = finest_ == 0 ? digits.unit : std::min(finest_, digits.unit);
        significant_ = std::max(significant_, digits.significant);
      }
    }
    // Any number of up to seven digits is the nearest such decimal to some float.
    round_off_ = all_single && significant_ > 7 ? single_round_off : double_round_off;
  }

  double round_off() const { return round_off_; }

  void add(const Number& entry, LineSum& line) const {
    const Digits digits = digits_of(entry);
    const double size = std::abs(entry.value());
    line.sum += exact(entry);
    line.size += size;
    line.own_slack += is_rounded(digits) ? digits.unit / 2 : 0;
    const bool has_digits = size > 0 && significant_ >= 3 && digits.unit > 0;
    line.common_slack += std::max(
        finest_, has_digits ? std::pow(10, std::floor(std::log10(size)) + 1 - significant_) : 0);
  }

 private:
  /// A fraction, a whole rate, or a number as short as 0.5 or 2.5 is taken to be meant exactly.
  bool is_rounded(const Digits& digits) const {
    return digits.unit > 0 && digits.significant > 0 &&
           (digits.unit < 0.05 * scale_ || (digits.significant >= 3 && digits.unit < 1));
  }

  double scale_;
  double finest_ = 0;
  int significant_ = 0;
  double round_off_ = 0;
};

std::string source_of(const Matrix& matrix, std::size_t row) {
  return row < matrix.sources.size() ? matrix.sources[row] + ": " : "";
}

void check_places(const Matrix& matrix) {
  const std::size_t size = matrix.labels.size();
  if (size == 0 || matrix.start.value_or(0) >= size) {
    throw BadInput("a matrix needs at least one state, and a start among its states");
  }
  for (const Matrix::Cell& cell : matrix.cells) {
    if (cell.row >= size || cell.column >= size) {
      throw BadInput(fmt::format("entry ({}, {}) lies outside a matrix of {} states", cell.row + 1,
                                 cell.column + 1, size));
    }
  }
}

/// Finds the negative entries that are round-off, and those that make the matrix a generator.
MatrixSums signs_of(const Matrix& matrix, double round_off) {
  std::vector<double> sizes(matrix.labels.size());
  for (const Matrix::Cell& cell : matrix.cells) {
    sizes[cell.row] += std::abs(cell.value.value());
  }
  MatrixSums result;
  for (const Matrix::Cell& cell : matrix.cells) {
    const double value = cell.value.value();
    result.is_noise.push_back(value < 0 && -value <= round_off * sizes[cell.row]);
    if (value < 0 && !result.is_noise.back()) {
      if (cell.row != cell.column) {
        throw BadInput(fmt::format(
            "{}the entry from {} to {} is {}; only a generator's diagonal may be negative",
            source_of(matrix, cell.row), in_quotes(matrix.labels[cell.row]),
            in_quotes(matrix.labels[cell.column]), cell.value.text()));
      }
      result.generator = true;
    }
  }
  if (const auto count = std::ranges::count(result.is_noise, true); count > 0) {
    result.notes.push_back(
        fmt::format("Took {} within round-off as 0.", counted(count, "negative number")));
  }
  return result;
}

/// The sums of the rows and columns, held against what they should be.
class Balance {
 public:
  Balance(const Matrix& matrix, const std::vector<bool>& is_noise, const Precision& precision,
          int wanted)
      : rows_(matrix.labels.size()),
        columns_(rows_),
        wanted_(wanted),
        round_off_(precision.round_off()) {
    for (std::size_t at = 0; at < matrix.cells.size(); ++at) {
      if (const Matrix::Cell& cell = matrix.cells[at]; !is_noise[at]) {
        precision.add(cell.value, rows_[cell.row]);
        precision.add(cell.value, columns_[cell.column]);
      }
    }
  }

  const std::vector<LineSum>& rows() const { return rows_; }
  int wanted() const { return wanted_; }
  double worst_miss() const { return worst_miss(rows_); }
  /// The number of rows if all fit.
  std::size_t first_misfit() const { return first_misfit(rows_); }

  bool is_transposed() const {
    const bool rows_are_exact = std::ranges::all_of(rows_, [&](const LineSum& row) {
      return row.miss(wanted_) <= double_round_off * row.size;
    });
    return !rows_are_exact && first_misfit(columns_) == columns_.size() &&
           (first_misfit() < rows_.size() || worst_miss(columns_) < 0.999 * worst_miss(rows_));
  }

 private:
  std::size_t first_misfit(const std::vector<LineSum>& lines) const {
    return std::ranges::find_if(
               lines, [&](const LineSum& line) { return !line.is_near(wanted_, round_off_); }) -
           lines.begin();
  }

  double worst_miss(const std::vector<LineSum>& lines) const {
    double worst = 0;
    std::ranges::for_each(
        lines, [&](const LineSum& line) { worst = std::max(worst, line.miss(wanted_)); });
    return worst;
  }

  std::vector<LineSum> rows_;
  std::vector<LineSum> columns_;
  int wanted_;
  double round_off_;
};

void require_balance(const Matrix& matrix, const Balance& balance) {
  const std::vector<LineSum>& rows = balance.rows();
  std::size_t bad = balance.first_misfit();
  if (balance.is_transposed()) {
    throw BadInput(
        format_message("{}the columns sum to {} better than the rows do, so the matrix looks "
                       "transposed; {} swaps them{}",
                       source_of(matrix, bad % rows.size()), balance.wanted(), Remedy{"transpose"},
                       bad == rows.size() && balance.wanted() > 0
                           ? ", and " + Remedy{"normalize"} + " keeps the rows"
                           : ""));
  }
  if (bad == rows.size()) {
    return;
  }
  const std::size_t empty = std::ranges::find(rows, 0.0, &LineSum::size) - rows.begin();
  if (empty < rows.size() && balance.wanted() > 0) {
    throw BadInput(
        fmt::format("{}row {} is all zeros; if that state absorbs, put 1 on its diagonal",
                    source_of(matrix, empty), in_quotes(matrix.labels[empty])));
  }
  throw BadInput(format_message(
      "{}row {} sums to {:.10g}, which is more than rounding explains; each row of a {}",
      source_of(matrix, bad), in_quotes(matrix.labels[bad]), to_double(rows[bad].sum),
      balance.wanted() == 0
          ? "generator must sum to 0"
          : "transition matrix must sum to 1, or 100 in percent. Only counts take " +
                Remedy{"normalize"} +
                "; rates need a negative diagonal, or lines headed from, to and rate"));
}

/// Whether the rows sum to nearer 100 than 1 on average, as the columns then do too.
bool is_in_percent(const Matrix& matrix) {
  double total = 0;
  std::ranges::for_each(matrix.cells,
                        [&](const Matrix::Cell& cell) { total += cell.value.value(); });
  return std::abs(total / matrix.labels.size() - 100) < 10;
}

}  // namespace

MatrixSums checked_sums(const Matrix& matrix) {
  check_places(matrix);
  const int whole = is_in_percent(matrix) ? 100 : 1;
  const Precision precision(matrix, whole);
  MatrixSums result = signs_of(matrix, precision.round_off());
  const Balance balance(matrix, result.is_noise, precision, result.generator ? 0 : whole);
  require_balance(matrix, balance);
  std::ranges::transform(balance.rows(), std::back_inserter(result.rows), &LineSum::sum);
  if (balance.wanted() == 100) {
    result.notes.emplace_back("The rows sum to 100, so the entries were taken as percentages.");
  }
  if (balance.worst_miss() > double_round_off * whole) {
    result.notes.push_back(fmt::format(
        "Rows were off by up to {:.2g}, as rounding explains. {}", balance.worst_miss(),
        result.generator ? "The diagonal was recomputed." : "They were renormalised to sum to 1."));
  }
  return result;
}

}  // namespace cachechain
