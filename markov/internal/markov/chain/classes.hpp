#pragma once

#include <vector>

#include "markov/chain/rows.hpp"

namespace cachechain {

/// How a chain's states fall into closed classes and transient states.
struct Classes {
  static constexpr std::uint32_t none = ~std::uint32_t{0};

  /// Each in rising order, and ordered by their first states.
  std::vector<std::vector<StateId>> closed;
  std::vector<std::size_t> periods;
  std::vector<StateId> transient;
  /// By state: its closed class or `none`, and its place in that class or among the transient.
  std::vector<std::uint32_t> class_of;
  std::vector<StateId> place;
};

Classes find_classes(const Pattern& moves);

/// By state, whether `from` leads to it.
std::vector<bool> reachable(const Pattern& moves, const std::vector<StateId>& from);
/// The pattern with every move turned round.
Pattern reversed(const Pattern& moves);

}  // namespace cachechain
