#pragma once

#include <algorithm>

#include <functional>

#include "src/formulas/counts.hpp"
#include "src/formulas/phasors.hpp"

namespace cachechain {

/// The likeliest outcome in the middle of a panel. Sums are reckoned from where they would be if
/// every content had its panel's usual outcome. That is a whole number, and what is left is small.
inline std::size_t usual_outcome(const CompressedCatalogue::Panel& panel,
                                 std::span<const Toss> tosses) {
  const Toss& middle = tosses[panel.first_node + panel.nodes / 2];
  return std::ranges::max_element(middle) - middle.begin();
}

/// An event, as the sum of e^−i(θx + ψd) over its points within the ranges of X and of D = Y − X.
/// Both are reckoned from their usual values. θ is never a multiple of π.
/// It is given all the ψ first, and then each θ, for which it writes its value at each ψ. So what
/// depends on one of them alone is computed once.
using EventRow = std::function<void(double theta, std::span<Phasor> by_psi)>;
using EventTransform = std::function<EventRow(std::span<const double> psis)>;

/// By node, the probability of an event for the other contents, from their characteristic function.
/// X and D surely lie in ranges of these sizes. Terms below e^−depth are left out.
std::vector<double> invert_for_others(const CompressedCatalogue& catalogue,
                                      std::span<const Toss> tosses, std::int64_t first_size,
                                      std::int64_t lead_size, double depth,
                                      const EventTransform& event);

}  // namespace cachechain
