#include <algorithm>
#include <cmath>

#include "markov/chain/classes.hpp"
#include "markov/quantity.hpp"
#include "src/chain/either_method.hpp"
#include "src/chain/report_parts.hpp"

namespace cachechain {
namespace {

/// Some of a chain's states, with all the others as one exit.
template <class Scalar>
struct Region {
  std::vector<StateId> states;
  Rows<Scalar> rows;
};

template <class Scalar, class Inside>
Region<Scalar> region_where(const Rows<Scalar>& moves, Inside is_inside) {
  Region<Scalar> region;
  for (StateId state = 0; state < moves.size(); ++state) {
    if (is_inside(state)) {
      region.states.push_back(state);
    }
  }
  std::vector<StateId> place(moves.size(), region.states.size());
  for (StateId at = 0; at < region.states.size(); ++at) {
    place[region.states[at]] = at;
  }
  region.rows.rounding = is_exact<Scalar> ? 0 : moves.rounding + Sum<>::roundings * roundoff;
  std::vector<std::pair<StateId, Scalar>> row;
  Pace pace(0);
  for (const StateId state : region.states) {
    row.clear();
    for (const std::size_t e : moves.entries(state)) {
      row.emplace_back(place[moves.targets[e]], moves.weights[e]);
    }
    region.rows.add_row(row, false);
    pace.step();
  }
  return region;
}

/// From each state, the reward gathered until the region is left. If `relative`, iteration bounds
/// the error as a share of each total. Elimination always does.
template <class Scalar>
Distribution<Scalar> totals_in(const Region<Scalar>& region, const std::vector<Scalar>& reward,
                               bool relative, double tolerance) {
  if (region.states.empty()) {
    return {};
  }
  return by_either_method(
      region.rows, tolerance, [&] { return eliminate_to_exit(region.rows, reward); },
      [&](const auto& iteration) {
        auto totals = iteration.total_until_exit(reward, tolerance / 4);
        const double least = std::ranges::min(totals.values);
        if (relative && least < 1 && totals.error > tolerance * least) {
          totals = iteration.total_until_exit(reward, tolerance * least / 4);
        }
        const double unit = relative ? std::max(std::ranges::min(totals.values), 0.0) : 1;
        return Distribution<double>{std::move(totals.values), totals.error / unit, relative};
      });
}

Pattern stopped_at(const Pattern& moves, const std::vector<bool>& is_target) {
  Pattern stopped;
  for (StateId state = 0; state < moves.size(); ++state) {
    for (const std::size_t e : moves.entries(state)) {
      if (!is_target[state]) {
        stopped.targets.push_back(moves.targets[e]);
      }
    }
    stopped.end_row();
  }
  return stopped;
}

}  // namespace

// The graph alone says where the probability is 0 or 1, so those are exact however stiff the chain.
template <class Scalar>
ChainReport::Hitting hitting_of(const Rows<Scalar>& moves, std::vector<std::size_t> targets,
                                double tolerance) {
  std::ranges::sort(targets);
  targets.erase(std::ranges::unique(targets).begin(), targets.end());
  if (targets.empty() || targets.back() >= moves.size()) {
    throw BadInput("the states to reach must be one or more of the chain's own");
  }
  std::vector<bool> is_target(moves.size());
  std::ranges::for_each(targets, [&](std::size_t state) { is_target[state] = true; });
  const Pattern backwards = reversed(stopped_at(moves, is_target));
  const std::vector<bool> may_hit = reachable(backwards, {targets.begin(), targets.end()});
  std::vector<StateId> hopeless;
  for (StateId state = 0; state < moves.size(); ++state) {
    if (!may_hit[state]) {
      hopeless.push_back(state);
    }
  }
  const std::vector<bool> may_fail = reachable(backwards, hopeless);

  ChainReport::Hitting hitting{.targets = targets};
  for (StateId state = 0; state < moves.size(); ++state) {
    hitting.probability.push_back(entry_of(Scalar(may_fail[state] ? 0 : 1)));
    hitting.time.push_back(is_target[state] ? entry_of(Scalar(0)) : entry_of(HUGE_VAL));
  }

  const auto open = region_where(moves, [&](StateId s) { return may_hit[s] && may_fail[s]; });
  std::vector<Scalar> to_sure;
  for (const StateId state : open.states) {
    Sum<Scalar> weight;
    for (const std::size_t e : moves.entries(state)) {
      weight += may_fail[moves.targets[e]] ? Scalar(0) : moves.weights[e];
    }
    to_sure.push_back(weight.value());
  }
  const Distribution<Scalar> chances = totals_in(open, to_sure, false, tolerance);
  for (std::size_t i = 0; i < open.states.size(); ++i) {
    hitting.probability[open.states[i]] =
        entry_of(std::clamp(chances.probabilities[i], Scalar(0), Scalar(1)));
  }

  const auto sure = region_where(moves, [&](StateId s) { return !may_fail[s] && !is_target[s]; });
  const Distribution<Scalar> times =
      totals_in(sure, std::vector(sure.states.size(), Scalar(1)), true, tolerance);
  for (std::size_t i = 0; i < sure.states.size(); ++i) {
    hitting.time[sure.states[i]] = entry_of(times.probabilities[i]);
    if (!std::isfinite(to_double(times.probabilities[i]))) {
      throw NoAnswer("a mean hitting time is finite, but above 1e308 and so too large to give");
    }
  }
  hitting.probability_error = chances.error + roundoff;
  hitting.time_relative_error = times.error + roundoff;
  require_tolerance(
      Named<Value>{Quantity(1, chances.error).named("a hitting probability"),
                   Quantity(1, times.error).named("a hitting time, relative to its value,")},
      tolerance);
  return hitting;
}

template ChainReport::Hitting hitting_of(const Rows<double>&, std::vector<std::size_t>, double);
template ChainReport::Hitting hitting_of(const Rows<Rational>&, std::vector<std::size_t>, double);

}  // namespace cachechain
