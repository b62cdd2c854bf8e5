#include "src/caches/shared_moves.hpp"

#include <algorithm>
#include <span>

namespace cachechain {
namespace {

constexpr StateId no_successor = ~StateId{0};

void add_group(std::span<const StateId> next, StateId group, SharedMoves::OfContent& moves) {
  if (std::ranges::adjacent_find(next, [](StateId a, StateId b) {
        return a == no_successor || b != a + 1;
      }) == next.end()) {
    moves.side_by_side.push_back({static_cast<StateId>(group * next.size()), next[0]});
    return;
  }
  // At most one state of a group is the odd one out.
  const StateId usual = next[next[0] == next[1] ? 0 : 2];
  const std::size_t sharing = usual == no_successor ? 0 : std::ranges::count(next, usual);
  const bool is_shared = sharing + 1 >= next.size();
  if (sharing == next.size()) {
    moves.of_groups.push_back({group, usual});
  }
  for (StateId state = group * next.size(); const StateId to : next) {
    if (to != no_successor && (!is_shared || to != usual)) {
      moves.of_states.push_back({state, to});
    }
    if (is_shared && to != usual) {
      moves.of_groups_but_one.push_back({{group, usual}, state});
    }
    ++state;
  }
}

}  // namespace

std::optional<SharedMoves> shared_moves_of(const ProductFactor& factor, bool misses_only) {
  const std::size_t contents = factor.next.size();
  const std::size_t group_size =
      1 + std::ranges::count(factor.held, 0, [](const auto& held) { return held[0]; });
  if (factor.width > 1 || group_size < 3 || factor.size % group_size != 0) {
    return std::nullopt;
  }
  SharedMoves shared{group_size, std::vector<SharedMoves::OfContent>(contents)};
  std::size_t terms = 0;
  for (std::size_t i = 0; i < contents; ++i) {
    std::vector<StateId> next = factor.next[i];
    for (StateId state = 0; state < factor.size && misses_only; ++state) {
      next[state] = factor.held[i][state] != 0 ? no_successor : next[state];
    }
    SharedMoves::OfContent& moves = shared.by_content[i];
    for (StateId group = 0; group < factor.size / group_size; ++group) {
      add_group(std::span(next).subspan(group * group_size, group_size), group, moves);
    }
    terms += moves.of_groups.size() + group_size * moves.side_by_side.size() +
             moves.of_states.size() + 2 * moves.of_groups_but_one.size();
    if (3 * terms > 2 * contents * factor.size) {
      return std::nullopt;
    }
  }
  return shared;
}

}  // namespace cachechain
