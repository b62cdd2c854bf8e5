#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "markov/src/chain/solve_model.hpp"
#include "models/src/text.hpp"

namespace cachechain {
namespace {

/// A row's or a column's sum, and how far rounding its entries can have moved it.
struct LineSum {
  Rational sum;
  double slack = 0;
  double size = 0;

  bool is_near(int wanted) const {
    return std::abs(to_double(sum - wanted)) <= std::min(slack, 0.02 * size) + 1e-12 * size;
  }
};

// Half a unit in the last decimal. One decimal, or a fraction, is taken to be meant exactly.
double rounding_of(const Number& number) {
  const std::string& text = number.text();
  const auto point = text.find('.');
  if (point == std::string::npos || text.find('/') != std::string::npos) {
    return 0;
  }
  const auto mark = std::min(text.find_first_of("eE"), text.size());
  const double decimals =
      mark - point - 1.0 - (mark < text.size() ? std::stod(text.substr(mark + 1)) : 0);
  return decimals >= 2 ? 0.5 * std::pow(10, -decimals) : 0;
}

std::vector<LineSum> sums_by(const Matrix& matrix, std::size_t Matrix::Cell::*line) {
  std::vector<LineSum> sums(matrix.labels.size());
  double finest = 0;
  for (const Matrix::Cell& cell : matrix.cells) {
    const double rounding = rounding_of(cell.value);
    finest = rounding > 0 && (finest == 0 || rounding < finest) ? rounding : finest;
  }
  for (const Matrix::Cell& cell : matrix.cells) {
    LineSum& total = sums[cell.*line];
    total.sum += exact(cell.value);
    // Printed tables often cut digits off instead of rounding, which costs a whole unit.
    total.slack += 2 * finest;
    total.size += std::abs(cell.value.value());
  }
  return sums;
}

std::string source_of(const Matrix& matrix, std::size_t row) {
  return row < matrix.sources.size() ? matrix.sources[row] + ": " : "";
}

void check_cells(const Matrix& matrix) {
  const std::size_t size = matrix.labels.size();
  if (size == 0 || matrix.start.value_or(0) >= size) {
    throw BadInput("a matrix needs at least one state, and a start among its states");
  }
  for (const Matrix::Cell& cell : matrix.cells) {
    if (cell.row >= size || cell.column >= size) {
      throw BadInput(fmt::format("entry ({}, {}) lies outside a matrix of {} states", cell.row + 1,
                                 cell.column + 1, size));
    }
    if (cell.row != cell.column && cell.value.value() < 0) {
      throw BadInput(fmt::format(
          "{}the entry from {} to {} is {}; only a generator's diagonal may be negative",
          source_of(matrix, cell.row), in_quotes(matrix.labels[cell.row]),
          in_quotes(matrix.labels[cell.column]), cell.value.text()));
    }
  }
}

void check_sums(const Matrix& matrix, const std::vector<LineSum>& rows, bool generator) {
  const int wanted = generator ? 0 : 1;
  const auto fits = [&](const LineSum& line) { return line.is_near(wanted); };
  const auto bad = std::ranges::find_if_not(rows, fits);
  if (bad == rows.end()) {
    return;
  }
  if (std::ranges::all_of(sums_by(matrix, &Matrix::Cell::column), fits)) {
    throw BadInput(fmt::format(
        "{}the columns sum to {} and the rows do not, so the matrix looks transposed; give one row "
        "for each state that is left",
        source_of(matrix, bad - rows.begin()), wanted));
  }
  throw BadInput(fmt::format(
      "{}row {} sums to {:.10g}, which is more than rounding explains; each row of a {} must sum "
      "to "
      "{}",
      source_of(matrix, bad - rows.begin()), in_quotes(matrix.labels[bad - rows.begin()]),
      to_double(bad->sum), generator ? "generator" : "transition matrix", wanted));
}

template <class Scalar>
Model<Scalar> matrix_model(const Matrix& matrix, const std::vector<LineSum>& sums, bool generator) {
  auto rows = std::make_shared<std::vector<std::vector<std::pair<StateId, Scalar>>>>(sums.size());
  for (const Matrix::Cell& cell : matrix.cells) {
    const auto weight = as<Scalar>(cell.value);
    (*rows)[cell.row].emplace_back(
        cell.column, generator ? weight : weight / sums[cell.row].sum.convert_to<Scalar>());
  }
  Model<Scalar> model;
  model.continuous = generator;
  model.remedy = "raise the limit";
  model.label = [&matrix](const State& state) { return matrix.labels[state[0]]; };
  model.seeds = [&matrix](const auto& seed) {
    for (StateId state = 0; state < matrix.labels.size(); ++state) {
      seed({state}, Scalar(matrix.start == state ? 1 : 0));
    }
  };
  model.expand = [rows](const State& state, Expansion<Scalar>& out) {
    for (const auto& [target, weight] : (*rows)[state[0]]) {
      out.move({target}, weight);
    }
  };
  return model;
}

}  // namespace

ChainReport describe_chain(const Matrix& matrix, const ChainOptions& options) {
  check_cells(matrix);
  const bool generator = std::ranges::any_of(
      matrix.cells, [](const Matrix::Cell& cell) { return cell.value.value() < 0; });
  const std::vector<LineSum> sums = sums_by(matrix, &Matrix::Cell::row);
  check_sums(matrix, sums, generator);
  ChainReport report = describe_model(
      model_pair([&](auto zero) { return matrix_model<decltype(zero)>(matrix, sums, generator); }),
      options);
  double worst = 0;
  for (const LineSum& row : sums) {
    worst = std::max(worst, std::abs(to_double(row.sum - (generator ? 0 : 1))));
  }
  if (worst > 1e-14) {
    report.notes.push_back(fmt::format(
        "Rows were off by up to {:.2g}, as rounding explains. {}", worst,
        generator ? "The diagonal was recomputed." : "They were renormalised to sum to 1."));
  }
  return report;
}

}  // namespace cachechain
