#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <span>

#include "src/caches/shared_moves.hpp"

namespace cachechain {

/// Rows of a product, each with its weight: where a request takes all caches but the last.
using Blend = std::vector<std::pair<std::size_t, double>>;

// Both classes sum one row of P h over the requests: `begin`, `add` for each content, and `end`.
// `square` holds h's rows at their whole length.

/// Blends the rows for a request, and then makes the last cache's move in each state.
template <class Scalar>
class PlainRowSum {
 public:
  PlainRowSum(const ProductFactor& last, const Scalar* square, bool misses_only)
      : last_(last), square_(square), misses_only_(misses_only), blended_(last.size) {}

  void begin(std::span<Scalar> out) {
    out_ = out;
    std::ranges::fill(out, 0);
  }

  void add(std::size_t content, const Blend& blend) {
    const auto row_of = [&](const auto& entry) {
      return static_cast<Scalar>(entry.second) *
             Eigen::Map<const Values>(square_ + entry.first * last_.size, last_.size);
    };
    if (blend.size() == 1) {
      blended_ = row_of(blend[0]);
    } else {
      blended_ = row_of(blend[0]) + row_of(blend[1]);
    }
    for (std::size_t j = 2; j < blend.size(); ++j) {
      blended_ += row_of(blend[j]);
    }
    if (last_.width == 1 && !misses_only_) {
      add_only_move(content);
    } else if (last_.chance.empty()) {
      add_moves(content, last_.delivered / last_.width,
                [](std::size_t /*at*/) { return Scalar{1}; });
    } else {
      add_moves(content, last_.delivered, [chances = last_.chance[content].data()](std::size_t at) {
        return static_cast<Scalar>(chances[at]);
      });
    }
  }

  void end() {}

 private:
  using Values = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;

  void add_only_move(std::size_t content) {
    const StateId* next = last_.next[content].data();
    const Scalar* value = blended_.data();
    const Scalar lost = last_.lost;
    const Scalar delivered = last_.delivered;
    for (std::size_t state = 0; state < out_.size(); ++state) {
      out_[state] += lost * value[state] + delivered * value[next[state]];
    }
  }

  template <class Chance>
  void add_moves(std::size_t content, Scalar each, Chance chance) {
    const StateId* next = last_.next[content].data();
    const Scalar* value = blended_.data();
    const Scalar lost = last_.lost;
    const std::size_t width = last_.width;
    for (std::size_t state = 0; state < out_.size(); ++state) {
      Scalar sum = 0;
      for (std::size_t at = state * width; at < (state + 1) * width; ++at) {
        sum += chance(at) * value[next[at]];
      }
      const bool counts = !misses_only_ || last_.held[content][state] == 0;
      out_[state] += lost * value[state] + (counts ? each * sum : 0);
    }
  }

  const ProductFactor& last_;
  const Scalar* square_;
  bool misses_only_;
  Values blended_;
  std::span<Scalar> out_;
};

/// Blends the rows only at the few places that shared moves lead to. What the last cache loses
/// makes no move, and is one sum of whole rows.
template <class Scalar>
class SharedRowSum {
 public:
  SharedRowSum(const ProductFactor& last, const Scalar* square, const SharedMoves& shared)
      : last_(last), square_(square), shared_(shared) {}

  void begin(std::span<Scalar> out) {
    out_ = out;
    std::ranges::fill(out, 0);
    of_groups_.assign((out.size() + shared_.group_size - 1) / shared_.group_size, 0);
    lost_.clear();
  }

  void add(std::size_t content, const Blend& blend) {
    const SharedMoves::OfContent& moves = shared_.by_content[content];
    for (std::size_t first = 0; first < blend.size(); first += 2) {
      const auto two = rows_from<2>(blend, first, last_.delivered);
      add_moves(moves.of_groups, two, of_groups_);
      add_moves_but_one(moves.of_groups_but_one, two);
      add_side_by_side(moves.side_by_side, two);
      add_moves(moves.of_states, two, out_);
    }
    // Every blend starts with the row itself.
    lost_.resize(std::max<std::size_t>(lost_.size(), 1), {blend[0].first, 0});
    lost_[0].second += blend[0].second;
    lost_.insert(lost_.end(), blend.begin() + 1, blend.end());
  }

  void end() {
    Eigen::Map<Values> out(out_.data(), out_.size());
    for (std::size_t first = 0; first < lost_.size() && last_.lost > 0; first += 4) {
      const auto four = rows_from<4>(lost_, first, last_.lost);
      const auto term = [&](std::size_t j) {
        return four.at(j).weight * Eigen::Map<const Values>(four.at(j).values, out.size());
      };
      out += (term(0) + term(1)) + (term(2) + term(3));
    }
    for (std::size_t group = 0; group < of_groups_.size(); ++group) {
      const std::size_t first = group * shared_.group_size;
      out.segment(first, std::min(shared_.group_size, out_.size() - first)).array() +=
          of_groups_[group];
    }
  }

 private:
  using Values = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;
  struct Row {
    const Scalar* values;
    Scalar weight;
  };

  /// Beyond the blend's end they have no weight.
  template <std::size_t count>
  std::array<Row, count> rows_from(const Blend& blend, std::size_t first, double factor) const {
    std::array<Row, count> rows{};
    for (std::size_t j = 0; j < count; ++j) {
      const auto [row, weight] = blend[std::min(first + j, blend.size() - 1)];
      rows.at(j) = {square_ + row * last_.size,
                    static_cast<Scalar>(first + j < blend.size() ? factor * weight : 0)};
    }
    return rows;
  }

  void add_side_by_side(std::span<const SharedMoves::Move> moves, std::array<Row, 2> rows) {
    // Groups that follow each other make one long stretch.
    for (std::size_t first = 0, end = 1; first < moves.size() && moves[first].from < out_.size();
         first = end++) {
      const auto [from, to] = moves[first];
      std::size_t length = shared_.group_size;
      for (; end < moves.size() && moves[end].from == from + length && moves[end].to == to + length;
           ++end) {
        length += shared_.group_size;
      }
      length = std::min(length, out_.size() - from);
      Eigen::Map<Values>(&out_[from], length) +=
          rows[0].weight * Eigen::Map<const Values>(rows[0].values + to, length) +
          rows[1].weight * Eigen::Map<const Values>(rows[1].values + to, length);
    }
  }

  static void add_moves(std::span<const SharedMoves::Move> moves, const std::array<Row, 2>& rows,
                        std::span<Scalar> sums) {
    const auto [a, b] = rows;
    for (const auto [from, to] : moves) {
      if (from >= sums.size()) {
        return;
      }
      sums[from] += a.weight * a.values[to] + b.weight * b.values[to];
    }
  }

  /// The whole group gets the term, and the odd state gives it back.
  void add_moves_but_one(std::span<const SharedMoves::MoveButOne> moves,
                         const std::array<Row, 2>& rows) {
    const auto [a, b] = rows;
    for (const SharedMoves::MoveButOne& move : moves) {
      if (move.from >= of_groups_.size()) {
        return;
      }
      const Scalar term = a.weight * a.values[move.to] + b.weight * b.values[move.to];
      of_groups_[move.from] += term;
      if (move.odd_state < out_.size()) {
        out_[move.odd_state] -= term;
      }
    }
  }

  const ProductFactor& last_;
  const Scalar* square_;
  const SharedMoves& shared_;
  std::span<Scalar> out_;
  std::vector<Scalar> of_groups_;
  Blend lost_;
};

}  // namespace cachechain
