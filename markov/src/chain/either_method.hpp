#pragma once

#include "base/messages.hpp"
#include "base/text.hpp"
#include "markov/chain/elimination.hpp"
#include "src/chain/iteration.hpp"

namespace cachechain {

/// Up to this many states elimination is as quick as iteration, and its bound is tighter.
constexpr std::size_t most_states_to_eliminate = 400;

/// Runs `by_elimination` or `by_iteration`, and the other if the first falls short of `target`.
template <class Scalar, class Eliminate, class Iterate>
Distribution<Scalar> by_either_method(const Rows<Scalar>& rows, double target,
                                      Eliminate by_elimination,
                                      [[maybe_unused]] Iterate by_iteration) {
  if constexpr (is_exact<Scalar>) {
    if (auto result = by_elimination()) {
      return std::move(*result);
    }
    throw Refused(
        format_message("the fractions of these {} states grow too long to finish; leave out {}",
                       grouped(rows.size()), Remedy{"fractions"}));
  } else {
    std::optional<Distribution<double>> iterated;
    if (rows.size() > most_states_to_eliminate) {
      iterated = by_iteration(StoredIteration(rows));
      if (iterated->error <= target) {
        return std::move(*iterated);
      }
    }
    auto eliminated = by_elimination();
    if (eliminated && (!iterated || eliminated->error < iterated->error)) {
      return std::move(*eliminated);
    }
    return iterated ? std::move(*iterated) : by_iteration(StoredIteration(rows));
  }
}

}  // namespace cachechain
