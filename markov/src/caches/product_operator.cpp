#include "src/caches/product_operator.hpp"

#include <numeric>

#include "base/parallel.hpp"
#include "base/task.hpp"
#include "markov/caches/cache_states.hpp"

namespace cachechain {
namespace {

constexpr std::size_t triangle(std::size_t rows) { return rows * (rows + 1) / 2; }

/// to[row · stride + j] = columns[j][row] for `count` rows. Whole tiles are turned in registers,
/// which takes about half the time of moving each number.
template <class Scalar, std::size_t width>
void copy_transposed(const std::array<const Scalar*, width>& columns, std::size_t count, Scalar* to,
                     std::size_t stride) {
  using Line = Eigen::Matrix<Scalar, width, 1>;
  std::size_t row = 0;
  for (; row + width <= count; row += width) {
    Eigen::Matrix<Scalar, width, width> tile;
    for (std::size_t j = 0; j < width; ++j) {
      tile.col(j) = Line::Map(columns[j] + row);
    }
    tile.transposeInPlace();
    for (std::size_t j = 0; j < width; ++j) {
      Line::Map(to + (row + j) * stride) = tile.col(j);
    }
  }
  for (; row < count; ++row) {
    for (std::size_t j = 0; j < width; ++j) {
      to[row * stride + j] = columns[j][row];
    }
  }
}

}  // namespace

std::vector<std::size_t> product_order(const CacheSystem& system) {
  const std::vector<Cache>& caches = system.caches();
  const auto key = [&](std::size_t k) {
    return std::tuple(std::ranges::count(caches, caches[k]) > 1, caches[k].capacity,
                      std::ranges::find(caches, caches[k]) - caches.begin());
  };
  std::vector<std::size_t> order(caches.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, key);
  return order;
}

bool ends_in_mirror_pair(const CacheSystem& system) {
  const std::vector<std::size_t> order = product_order(system);
  return order.size() >= 2 && system.caches()[order.back()] == system.caches()[order.end()[-2]];
}

ProductOperator::ProductOperator(const CacheSystem& system, std::vector<ProductFactor> factors,
                                 std::span<const double> miss_weights, std::size_t threads)
    : factors_(std::move(factors)),
      triangular_(ends_in_mirror_pair(system)),
      threads_(threads),
      shared_(shared_moves_of(factors_.back(), false)) {
  for (const Content content : requested_contents(system.popularity())) {
    q_.push_back(system.popularity()[content]);
    miss_weights_.push_back(miss_weights[content]);
  }
  for (std::size_t k = 0; k + 1 < factors_.size(); ++k) {
    rows_ *= factors_[k].size;
  }
}

double ProductOperator::roundings(bool shares) const {
  double blended = 1;
  for (std::size_t k = 0; k + 1 < factors_.size(); ++k) {
    blended *= 1 + factors_[k].width;
  }
  const double weights = 5.0 * factors_.size() + 8;
  // A move that is taken back counts three times among the terms, and there are three sums of them.
  return shares && shared_ ? 3 * (3 * q_.size() * blended + weights)
                           : q_.size() + blended + factors_.back().width + weights;
}

Eigen::Index ProductOperator::offset_of(std::size_t row) const {
  const std::size_t side = factors_.back().size;
  return triangular_ ? row / side * triangle(side) + triangle(row % side) : row * side;
}

std::size_t ProductOperator::length_of(std::size_t row) const {
  return triangular_ ? row % factors_.back().size + 1 : factors_.back().size;
}

template <class Work>
void ProductOperator::for_row_blocks(Work work) const {
  constexpr std::size_t block = 32;
  parallel_for((rows_ + block - 1) / block, size() < 20'000 ? 1 : threads_, [&](std::size_t b) {
    work(b * block, std::min(rows_, (b + 1) * block));
    advance_task(0);
  });
}

template <class Term>
Vector ProductOperator::sum_of_products(const std::vector<double>& weights, Term term) const {
  const Factor& last = factors_.back();
  Vector sum;
  make_room_in(sum, size());
  Eigen::MatrixXd along(last.size, weights.size());
  Task task("preparing the solver", weights.size() + rows_);
  for (std::size_t i = 0; i < weights.size(); ++i) {
    task.advance();
    for (StateId state = 0; state < last.size; ++state) {
      along(state, i) = term(last, i, state);
    }
  }
  for (std::size_t row = 0; row < rows_; ++row) {
    task.advance();
    auto part = sum.segment(offset_of(row), length_of(row));
    part.setZero();
    for (std::size_t i = 0; i < weights.size(); ++i) {
      double weight = weights[i];
      std::size_t rest = row;
      for (auto factor = factors_.rbegin() + 1; factor != factors_.rend(); ++factor) {
        weight *= term(*factor, i, rest % factor->size);
        rest /= factor->size;
      }
      part += weight * along.col(i).head(part.size());
    }
  }
  return sum;
}

Vector ProductOperator::miss_probabilities() const {
  return sum_of_products(miss_weights_, [](const Factor& factor, std::size_t i, StateId state) {
    return factor.held[i][state] != 0 ? factor.lost : 1;
  });
}

Vector ProductOperator::stay_probabilities() const {
  return sum_of_products(q_, [](const Factor& factor, std::size_t i, StateId state) {
    double stays = 0;
    factor.for_each_move(i, state,
                         [&](StateId next, double chance) { stays += next == state ? chance : 0; });
    return stays == 1 ? 1 : factor.lost + factor.delivered * stays;
  });
}

template <class Values>
const typename Values::Scalar* ProductOperator::unfolded(const Values& h) {
  if (!triangular_) {
    return h.data();
  }
  const std::size_t side = factors_.back().size;
  make_room_in(square_, rows_ * side * sizeof(double));
  using Scalar = typename Values::Scalar;
  auto* square = reinterpret_cast<Scalar*>(square_.data());
  for_row_blocks([&](std::size_t first, std::size_t end) {
    for (std::size_t row = first; row < end; ++row) {
      std::copy_n(&h[offset_of(row)], length_of(row), &square[row * side]);
    }
    // Above the diagonal, a block of rows at a time, so that each line read serves several.
    while (first < end) {
      const std::size_t corner = first / side * side;
      const std::size_t stop = std::min(end, corner + side);
      const std::size_t pair = offset_of(corner);
      // Columns wholly above the block go in tiles, from the right, and the rest one by one.
      std::array<const Scalar*, 16 / sizeof(Scalar)> columns{};
      std::size_t untiled = side;
      for (; untiled >= stop - corner + columns.size(); untiled -= columns.size()) {
        for (std::size_t j = 0; j < columns.size(); ++j) {
          columns[j] = &h[pair + triangle(untiled - columns.size() + j) + first - corner];
        }
        copy_transposed(columns, stop - first, &square[first * side + untiled - columns.size()],
                        side);
      }
      for (std::size_t column = first - corner + 1; column < untiled; ++column) {
        const Scalar* source = &h[pair + triangle(column)];
        for (std::size_t row = first; row < std::min(stop, corner + column); ++row) {
          square[row * side + column] = source[row - corner];
        }
      }
      first = stop;
    }
  });
  return square;
}

// A row's number has a digit for each cache but the last: its state, worth the product of the later
// caches' sizes. A request changes each digit on its own, unless it is lost.
void ProductOperator::rows_reached(std::size_t row, std::size_t content, bool misses_only,
                                   Blend& blend) const {
  blend.assign(1, {row, (misses_only ? miss_weights_ : q_)[content]});
  std::size_t worth = 1;
  for (auto factor = factors_.rbegin() + 1; factor != factors_.rend(); ++factor) {
    const StateId state = row / worth % factor->size;
    const std::size_t before = blend.size();
    double stays = 0;
    // The user misses only if the request to a cache that holds the content is lost.
    if (!misses_only || factor->held[content][state] == 0) {
      factor->for_each_move(content, state, [&](StateId next, double chance) {
        stays += next == state ? chance : 0;
        for (std::size_t i = 0; i < before && next != state; ++i) {
          blend.emplace_back(blend[i].first - state * worth + next * worth,
                             blend[i].second * factor->delivered * chance);
        }
      });
    }
    for (std::size_t i = 0; i < before && stays != 1; ++i) {
      blend[i].second *= factor->lost + factor->delivered * stays;
    }
    worth *= factor->size;
  }
}

template <class Values>
void ProductOperator::multiply(const Values& h, Values& out, bool misses_only,
                               const SharedMoves* shared) {
  const auto* square = unfolded(h);
  const auto sum_rows = [&](auto sum, std::size_t first, std::size_t end) {
    Blend blend;
    for (std::size_t row = first; row < end; ++row) {
      auto result = out.segment(offset_of(row), length_of(row));
      sum.begin({result.data(), length_of(row)});
      for (std::size_t content = 0; content < q_.size(); ++content) {
        rows_reached(row, content, misses_only, blend);
        sum.add(content, blend);
      }
      sum.end();
      if (!misses_only) {
        result =
            Eigen::Map<const Values>(square + row * factors_.back().size, result.size()) - result;
      }
      advance_task(0);
    }
  };
  make_room_in(out, size());
  for_row_blocks([&](std::size_t first, std::size_t end) {
    shared != nullptr ? sum_rows(SharedRowSum(factors_.back(), square, *shared), first, end)
                      : sum_rows(PlainRowSum(factors_.back(), square, misses_only), first, end);
  });
}

void ProductOperator::change(const Vector& h, Vector& out, bool shares) {
  multiply(h, out, false, shares && shared_ ? &*shared_ : nullptr);
}

void ProductOperator::change(const RoughVector& h, RoughVector& out) {
  multiply(h, out, false, shared_ ? &*shared_ : nullptr);
}

void ProductOperator::step_with_miss(const Vector& h, Vector& out) {
  const std::optional<SharedMoves> shared = shared_moves_of(factors_.back(), true);
  multiply(h, out, true, shared ? &*shared : nullptr);
}

}  // namespace cachechain
