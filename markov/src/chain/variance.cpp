#include "src/chain/variance.hpp"

#include <algorithm>

#include "markov/chain/classes.hpp"

namespace cachechain {

// X + h(next) − h − g is a martingale difference, whose mean square is g (1 − g) + 2 · excess.
std::optional<double> variance_from(double g, const std::function<Bounded(double)>& excess) {
  const double independent = std::max(g * (1 - g), 0.0);
  const Bounded mean = excess(1e-4 * independent);
  const double variance = independent + 2 * mean.value;
  return 2 * mean.error <= 1e-2 * variance ? std::optional(variance) : std::nullopt;
}

std::optional<double> variance_of_count(
    const Chain<double>& chain,
    const std::function<void(const State&, Expansion<double>&)>& counted) {
  const Classes classes = find_classes(chain.moves);
  if (classes.closed.size() > 1) {
    return std::nullopt;
  }
  const std::vector<StateId>& states = classes.closed.front();
  std::vector<double> reward(states.size());
  std::ranges::transform(states, reward.begin(), [&](StateId id) { return chain.rewards[0][id]; });
  if (states.size() == 1) {
    return variance_from(reward.front(), [](double /*target*/) { return Bounded(); });
  }
  const Rows<double> rows = restricted(chain.moves, states, classes.place);
  const StoredIteration iteration(rows);
  constexpr double close_enough = 1e-9;
  const auto found = iteration.mean_and_potential(reward, close_enough);
  const double g = found.first.value;
  const std::vector<double>& h = found.second;
  if (!(found.first.error <= close_enough)) {
    return std::nullopt;
  }
  Task task("finding the variance", states.size());
  for (std::size_t at = 0; at < states.size(); ++at) {
    reward[at] = -g * h[at];
    Expansion<double> expansion{.rewards = std::vector<Sum<>>(chain.rewards.size())};
    expansion.move = [&](const State& next, double probability) {
      const std::optional<StateId> id = probability > 0 ? chain.states.find(next) : std::nullopt;
      reward[at] += id ? probability * h[classes.place[*id]] : 0;
      return id;
    };
    counted(chain.states[states[at]], expansion);
    task.advance();
  }
  return variance_from(g, [&](double target) { return iteration.mean(reward, target); });
}

}  // namespace cachechain
