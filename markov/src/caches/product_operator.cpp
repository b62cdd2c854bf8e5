#include "src/caches/product_operator.hpp"

#include <numeric>

#include "base/parallel.hpp"
#include "base/task.hpp"
#include "markov/caches/cache_states.hpp"

namespace cachechain {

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
    : factors_(std::move(factors)), triangular_(ends_in_mirror_pair(system)), threads_(threads) {
  for (const Content content : requested_contents(system.popularity())) {
    q_.push_back(system.popularity()[content]);
    miss_weights_.push_back(miss_weights[content]);
  }
  for (std::size_t k = 0; k + 1 < factors_.size(); ++k) {
    rows_ *= factors_[k].size;
  }
}

double ProductOperator::roundings() const {
  double blended = 1;
  for (std::size_t k = 0; k + 1 < factors_.size(); ++k) {
    blended *= 1 + factors_[k].width;
  }
  return q_.size() + blended + factors_.back().width + 5.0 * factors_.size() + 8;
}

Eigen::Index ProductOperator::offset_of(std::size_t row) const {
  const std::size_t side = factors_.back().size;
  const std::size_t within = row % side;
  return triangular_ ? row / side * (side * (side + 1) / 2) + within * (within + 1) / 2
                     : row * side;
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
  Vector sum = Vector::Zero(size());
  Vector along(last.size);
  Task task("preparing the solver", weights.size());
  for (std::size_t i = 0; i < weights.size(); ++i) {
    task.advance();
    for (StateId state = 0; state < last.size; ++state) {
      along[state] = term(last, i, state);
    }
    for (std::size_t row = 0; row < rows_; ++row) {
      double weight = weights[i];
      std::size_t rest = row;
      for (auto factor = factors_.rbegin() + 1; factor != factors_.rend(); ++factor) {
        weight *= term(*factor, i, rest % factor->size);
        rest /= factor->size;
      }
      sum.segment(offset_of(row), length_of(row)) += weight * along.head(length_of(row));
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

const double* ProductOperator::unfolded(const Vector& h) {
  if (!triangular_) {
    return h.data();
  }
  const std::size_t side = factors_.back().size;
  square_.resize(rows_ * side);
  for_row_blocks([&](std::size_t first, std::size_t end) {
    for (std::size_t row = first; row < end; ++row) {
      std::copy_n(&h[offset_of(row)], length_of(row), &square_[row * side]);
    }
    // Above the diagonal, a block of rows at a time, so that each line read serves several.
    while (first < end) {
      const std::size_t corner = first / side * side;
      const std::size_t stop = std::min(end, corner + side);
      for (std::size_t column = first - corner + 1; column < side; ++column) {
        const double* source = &h[offset_of(corner + column)];
        for (std::size_t row = first; row < std::min(stop, corner + column); ++row) {
          square_[row * side + column] = source[row - corner];
        }
      }
      first = stop;
    }
  });
  return square_.data();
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

void ProductOperator::add_last_move(std::size_t content, bool misses_only, const Vector& blended,
                                    std::span<double> out) const {
  const Factor& last = factors_.back();
  const StateId* next = last.next[content].data();
  const double* value = blended.data();
  const double lost = last.lost;
  const std::size_t width = last.width;
  const bool even = last.chance.empty();
  const double each = even ? last.delivered / width : last.delivered;
  if (width == 1 && !misses_only) {
    for (std::size_t state = 0; state < out.size(); ++state) {
      out[state] += lost * value[state] + each * value[next[state]];
    }
    return;
  }
  const auto add_moves = [&](auto chance) {
    for (std::size_t state = 0; state < out.size(); ++state) {
      double sum = 0;
      for (std::size_t at = state * width; at < (state + 1) * width; ++at) {
        sum += chance(at) * value[next[at]];
      }
      const bool counts = !misses_only || last.held[content][state] == 0;
      out[state] += lost * value[state] + (counts ? each * sum : 0);
    }
  };
  if (even) {
    add_moves([](std::size_t /*at*/) { return 1.0; });
  } else {
    add_moves([chances = last.chance[content].data()](std::size_t at) { return chances[at]; });
  }
}

void ProductOperator::multiply(const Vector& h, Vector& out, bool misses_only) {
  const double* square = unfolded(h);
  const auto side = static_cast<Eigen::Index>(factors_.back().size);
  const auto row_of = [&](const auto& entry) {
    return entry.second * Eigen::Map<const Vector>(square + entry.first * side, side);
  };
  out.resize(size());
  for_row_blocks([&](std::size_t first, std::size_t end) {
    Vector blended(side);
    Blend blend;
    for (std::size_t row = first; row < end; ++row) {
      const std::span result(&out[offset_of(row)], length_of(row));
      std::ranges::fill(result, 0);
      for (std::size_t content = 0; content < q_.size(); ++content) {
        rows_reached(row, content, misses_only, blend);
        if (blend.size() == 1) {
          blended = row_of(blend[0]);
        } else {
          blended = row_of(blend[0]) + row_of(blend[1]);
        }
        for (std::size_t j = 2; j < blend.size(); ++j) {
          blended += row_of(blend[j]);
        }
        add_last_move(content, misses_only, blended, result);
      }
      advance_task(0);
    }
  });
}

}  // namespace cachechain
