#include "markov/chain/classes.hpp"

#include <algorithm>
#include <numeric>

namespace cachechain {
namespace {

// Tarjan's strongly connected components, on its own stack because paths can be millions long.
// A component is named by its root.
std::vector<StateId> component_roots(const Pattern& moves) {
  constexpr StateId unset = Classes::none;
  std::vector<StateId> root(moves.size(), unset);
  std::vector<StateId> order(moves.size(), unset);
  std::vector<StateId> low(moves.size());
  std::vector<StateId> open;
  std::vector<std::pair<StateId, std::size_t>> path;
  StateId visited = 0;
  const Task task("finding the classes", moves.size());
  Pace pace;
  const auto enter = [&](StateId state) {
    pace.step();
    order[state] = low[state] = visited++;
    open.push_back(state);
    path.emplace_back(state, moves.ends[state]);
  };
  const auto leave = [&](StateId state) {
    path.pop_back();
    if (low[state] != order[state]) {
      low[path.back().first] = std::min(low[path.back().first], low[state]);
      return;
    }
    for (; root[state] == unset; open.pop_back()) {
      root[open.back()] = state;
    }
  };
  for (StateId first = 0; first < moves.size(); ++first) {
    if (order[first] == unset) {
      enter(first);
    }
    while (!path.empty()) {
      const auto [state, entry] = path.back();
      if (entry == moves.ends[state + 1]) {
        leave(state);
        continue;
      }
      ++path.back().second;
      const StateId next = moves.targets[entry];
      if (order[next] == unset) {
        enter(next);
      } else if (root[next] == unset) {
        low[state] = std::min(low[state], order[next]);
      }
    }
  }
  return root;
}

// The period divides depth(from) + 1 − depth(to) for every move, and is their greatest divisor.
std::size_t period_of(const Pattern& moves, const std::vector<StateId>& states,
                      const std::vector<StateId>& place) {
  std::vector<std::int64_t> depth(states.size(), -1);
  std::vector<StateId> queue{states.front()};
  depth[0] = 0;
  std::int64_t period = 0;
  for (std::size_t at = 0; at < queue.size() && period != 1; ++at) {
    const std::int64_t next_depth = depth[place[queue[at]]] + 1;
    for (const std::size_t e : moves.entries(queue[at])) {
      std::int64_t& known = depth[place[moves.targets[e]]];
      if (known < 0) {
        known = next_depth;
        queue.push_back(moves.targets[e]);
      }
      period = std::gcd(period, next_depth - known);
    }
  }
  return std::max<std::int64_t>(period, 1);
}

}  // namespace

Classes find_classes(const Pattern& moves) {
  const std::vector<StateId> root = component_roots(moves);
  std::vector<bool> leaks(moves.size());
  for (StateId state = 0; state < moves.size(); ++state) {
    for (const std::size_t e : moves.entries(state)) {
      if (root[moves.targets[e]] != root[state]) {
        leaks[root[state]] = true;
      }
    }
  }
  Classes classes;
  classes.class_of.assign(moves.size(), Classes::none);
  for (StateId state = 0; state < moves.size(); ++state) {
    std::uint32_t& index = classes.class_of[root[state]];
    if (!leaks[root[state]] && index == Classes::none) {
      index = classes.closed.size();
      classes.closed.emplace_back();
    }
    classes.class_of[state] = index;
    auto& members = leaks[root[state]] ? classes.transient : classes.closed[index];
    classes.place.push_back(members.size());
    members.push_back(state);
  }
  for (const auto& states : classes.closed) {
    classes.periods.push_back(period_of(moves, states, classes.place));
  }
  return classes;
}

std::vector<bool> reachable(const Pattern& moves, const std::vector<StateId>& from) {
  std::vector<bool> reached(moves.size());
  std::vector<StateId> pending = from;
  Pace pace(0);
  while (!pending.empty()) {
    pace.step();
    const StateId state = pending.back();
    pending.pop_back();
    if (!reached[state]) {
      reached[state] = true;
      for (const std::size_t e : moves.entries(state)) {
        if (!reached[moves.targets[e]]) {
          pending.push_back(moves.targets[e]);
        }
      }
    }
  }
  return reached;
}

Pattern reversed(const Pattern& moves) {
  Pattern turned{.ends = std::vector<std::size_t>(moves.size() + 1),
                 .targets = std::vector<StateId>(moves.targets.size())};
  for (const StateId target : moves.targets) {
    ++turned.ends[target + 1];
  }
  std::partial_sum(turned.ends.begin(), turned.ends.end(), turned.ends.begin());
  std::vector<std::size_t> next = turned.ends;
  for (StateId state = 0; state < moves.size(); ++state) {
    for (const std::size_t e : moves.entries(state)) {
      turned.targets[next[moves.targets[e]]++] = state;
    }
  }
  return turned;
}

}  // namespace cachechain
