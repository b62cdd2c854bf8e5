#include "src/chain/steps.hpp"

#include <Eigen/Core>
#include <bit>
#include <boost/multiprecision/eigen.hpp>

#include "base/memory_limit.hpp"
#include "base/messages.hpp"
#include "base/sum.hpp"
#include "base/task.hpp"
#include "base/text.hpp"
#include "cachechain/base/errors.hpp"

namespace cachechain {
namespace {

template <class Scalar>
using Dense = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// Multiplications of doubles that one request may take: about half a minute.
constexpr double step_work_limit = 1e11;

// Fractions gain a few digits with every step, and each operation on them costs accordingly.
template <class Scalar>
double multiplication_cost(double steps) {
  return is_exact<Scalar> ? 1000 + 200 * steps * (1 + steps / 1000) : 1;
}

template <class Scalar>
double squaring_work(double states, std::uint64_t exponent) {
  return 2.0 * std::bit_width(exponent) * states * states * states *
         multiplication_cost<Scalar>(exponent);
}

template <class Scalar>
[[noreturn]] void refuse_steps(std::size_t states, std::uint64_t steps) {
  throw Refused(format_message(
      "{} steps of a chain of {} states would take too long; ask for fewer{}", grouped(steps),
      grouped(states), is_exact<Scalar> ? ", or leave out " + Remedy{"fractions"} : ""));
}

template <class Scalar>
Dense<Scalar> stochastic_product(const Dense<Scalar>& a, const Dense<Scalar>& b) {
  // A band of rows at a time, so that the work can report. The whole is one step of its task.
  constexpr Eigen::Index band = is_exact<Scalar> ? 1 : 128;
  Dense<Scalar> product(a.rows(), a.cols());
  for (Eigen::Index first = 0; first < a.rows(); first += band) {
    const Eigen::Index count = std::min(band, a.rows() - first);
    auto rows = product.middleRows(first, count);
    if constexpr (is_exact<Scalar>) {
      rows = a.middleRows(first, count).lazyProduct(b);
    } else {
      // Squaring doubles any error in a row's sum, so the sums are put back to 1 each time.
      rows.noalias() = a.middleRows(first, count) * b;
      rows.array().colwise() /= rows.rowwise().sum().eval().array();
    }
    advance_task(1.0 * count / a.rows());
  }
  return product;
}

// Rounding adds up over the steps, but only until the chain forgets its past: if all rows of P^m
// overlap by half, an error is halved every m steps.
template <class Scalar>
double squaring_error(const Rows<Scalar>& matrix, std::uint64_t steps) {
  const double per_step = 2 * (matrix.size() + 1) * roundoff + 2 * matrix.rounding;
  for (std::uint64_t m = 16; m < steps && m <= 65536; m *= 16) {
    const Rows<Scalar> power = matrix_power(matrix, m);
    std::vector<double> least(matrix.size(), 1);
    std::vector<std::size_t> rows_with(matrix.size());
    for (std::size_t e = 0; e < power.targets.size(); ++e) {
      least[power.targets[e]] = std::min(least[power.targets[e]], to_double(power.weights[e]));
      ++rows_with[power.targets[e]];
    }
    double overlap = 0;
    for (std::size_t column = 0; column < least.size(); ++column) {
      overlap += rows_with[column] == least.size() ? least[column] : 0;
    }
    if (overlap >= 0.5) {
      return per_step * (4.0 * m + 2 * std::bit_width(steps));
    }
  }
  return std::min(per_step * steps, 2.0);
}

}  // namespace

template <class Scalar>
std::vector<Scalar> one_step(const Rows<Scalar>& matrix, const std::vector<Scalar>& now,
                             Pace& pace) {
  std::vector<Sum<Scalar>> sums(now.size());
  for (StateId state = 0; state < now.size(); ++state) {
    if (now[state] != 0) {
      for (const std::size_t e : matrix.entries(state)) {
        sums[matrix.targets[e]] += now[state] * matrix.weights[e];
      }
    }
    pace.step();
  }
  std::vector<Scalar> next(now.size());
  std::ranges::transform(sums, next.begin(), &Sum<Scalar>::value);
  return next;
}

template <class Scalar>
Rows<Scalar> matrix_power(const Rows<Scalar>& matrix, std::uint64_t exponent) {
  const auto size = static_cast<Eigen::Index>(matrix.size());
  if (squaring_work<Scalar>(size, exponent) > step_work_limit) {
    refuse_steps<Scalar>(size, exponent);
  }
  require_memory(200.0 * size * size, "the power of this matrix",
                 "use " + Remedy{"after"} + " for one row of it");
  Dense<Scalar> square = Dense<Scalar>::Zero(size, size);
  for (Eigen::Index row = 0; row < size; ++row) {
    for (const std::size_t e : matrix.entries(row)) {
      square(row, matrix.targets[e]) = matrix.weights[e];
    }
  }
  Dense<Scalar> power = Dense<Scalar>::Identity(size, size);
  const Task task("raising the matrix to its power",
                  std::popcount(exponent) + std::bit_width(exponent / 2));
  for (; exponent > 0; exponent /= 2) {
    if (exponent % 2 == 1) {
      power = stochastic_product(power, square);
    }
    if (exponent > 1) {
      square = stochastic_product(square, square);
    }
  }
  Rows<Scalar> rows;
  for (Eigen::Index row = 0; row < size; ++row) {
    for (Eigen::Index column = 0; column < size; ++column) {
      if (power(row, column) != 0) {
        rows.add(column, power(row, column));
      }
    }
    rows.end_row();
  }
  return rows;
}

bool can_square(std::size_t states, std::uint64_t steps) {
  return squaring_work<double>(states, steps) <= step_work_limit;
}

template <class Scalar>
Distribution<Scalar> distribution_by_squaring(const Rows<Scalar>& matrix,
                                              const std::vector<Scalar>& start,
                                              std::uint64_t steps) {
  const Rows<Scalar> power = matrix_power(matrix, steps);
  Pace pace(0);
  return {.probabilities = one_step(power, start, pace),
          .error = squaring_error(matrix, steps) + step_error(matrix)};
}

template <class Scalar>
Distribution<Scalar> distribution_after(const Rows<Scalar>& matrix, std::vector<Scalar> start,
                                        std::uint64_t steps) {
  const double size = matrix.size();
  const double stepping_work = steps * step_work(matrix) * multiplication_cost<Scalar>(steps);
  if (stepping_work > 1e9 && squaring_work<Scalar>(size, steps) < stepping_work) {
    return distribution_by_squaring(matrix, start, steps);
  }
  if (stepping_work > step_work_limit) {
    refuse_steps<Scalar>(size, steps);
  }
  const Task task(counted(steps, "step"), size * steps);
  Pace pace;
  for (std::uint64_t step = 0; step < steps; ++step) {
    start = one_step(matrix, start, pace);
  }
  return {.probabilities = std::move(start),
          .error = std::expm1(step_error(matrix) * (steps + 1.0)),
          .relative = true};
}

template std::vector<double> one_step(const Rows<double>&, const std::vector<double>&, Pace&);
template Rows<double> matrix_power(const Rows<double>&, std::uint64_t);
template Rows<Rational> matrix_power(const Rows<Rational>&, std::uint64_t);
template Distribution<double> distribution_by_squaring(const Rows<double>&,
                                                       const std::vector<double>&, std::uint64_t);
template Distribution<double> distribution_after(const Rows<double>&, std::vector<double>,
                                                 std::uint64_t);
template Distribution<Rational> distribution_after(const Rows<Rational>&, std::vector<Rational>,
                                                   std::uint64_t);

}  // namespace cachechain
