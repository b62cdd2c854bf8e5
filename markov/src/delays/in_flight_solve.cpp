#include <algorithm>

#include "base/task.hpp"
#include "base/text.hpp"
#include "markov/caches/reduction.hpp"
#include "markov/chain/solve_model.hpp"
#include "models/cache_structure.hpp"
#include "src/chain/iteration.hpp"
#include "src/delays/in_flight.hpp"

namespace cachechain {
namespace {

// While messages and timers take time, one cache can be moved and the others left as they are.
bool caches_move_alone(const CacheSystem& system) {
  const Delays& delays = *system.delays();
  return !delays.channel.rate.is_infinite() && !delays.timeout.rate.is_infinite();
}

bool has_one_class(const CacheSystem& system) {
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    if (may_keep_start(system, k)) {
      return false;
    }
  }
  return caches_move_alone(system) && !draws_frozen_contents(system);
}

/// The same long run without the states of filling up, or the orders of a cache that holds all.
CacheSystem filled(const CacheSystem& system) {
  std::vector<Cache> caches = system.caches();
  Start start = started_full(system).start();
  for (std::size_t k = 0; k < caches.size(); ++k) {
    if (is_saturated(system, k) ||
        (is_frozen(system, k) && system.start().kind == Start::Kind::random)) {
      caches[k].policy = Policy::fixed;
      start.placement[k] = system.popularity().most_popular(system.slots(k));
    }
  }
  return {system.popularity(), caches, start, system.delays()};
}

// In a single class identical caches have equal hit ratios, which their summed counts give.
void pool_identical_caches(const CacheSystem& system, Chain<double>& chain) {
  const std::vector<Cache>& caches = system.caches();
  for (std::size_t k = 0; k < caches.size(); ++k) {
    MetricRule& own = chain.outline.metrics[k];
    const MetricRule& first =
        chain.outline.metrics[std::ranges::find(caches, caches[k]) - caches.begin()];
    for (StateId state = 0; state < chain.size() && &own != &first; ++state) {
      chain.rewards[first.reward][state] += chain.rewards[own.reward][state];
      chain.rewards[*first.per][state] += chain.rewards[*own.per][state];
    }
    own = {own.name, first.reward, first.per};
  }
}

/// What a request that arrives in each state can expect. Poisson arrivals see the long-run
/// distribution, so these are rewards whose means are the metrics.
struct Outlook {
  std::vector<double> response_time;
  std::vector<double> fallback;
  double error = 0;
  /// Of the sums that make a state's two values, whose terms are its moves and contents.
  double roundings = 0;
};

// A request is served when its content next has nothing in flight, whether it sends or only waits.
// So those that wait need no state: a time to absorption answers for them all.
void add_content(const Chain<double>& chain, const std::vector<std::uint16_t>& sending,
                 const std::vector<double>& replies, double q, const Delays& delays,
                 const SolveOptions& options, Outlook& outlook) {
  std::vector<StateId> busy;
  std::vector<double> busy_replies;
  for (StateId state = 0; state < chain.size(); ++state) {
    if (sending[state] > 0) {
      busy.push_back(state);
      busy_replies.push_back(replies[state]);
    }
  }
  const double lambda = delays.request_rate.value();
  // With no timer to wait for, a request may be served by the alternative server as it arrives.
  if (delays.timeout.rate.is_infinite() && delays.fallback.rate.is_infinite()) {
    std::ranges::transform(outlook.fallback, replies, outlook.fallback.begin(),
                           [&](double sum, double rate) { return sum + rate / lambda; });
  }
  if (busy.empty()) {
    return;
  }
  std::vector<StateId> place(chain.size(), busy.size());
  for (StateId at = 0; at < busy.size(); ++at) {
    place[busy[at]] = at;
  }
  const Rows<double> rows = restricted(chain.moves, busy, place);
  const StoredIteration iteration(rows);
  const auto time =
      iteration.total_until_exit(std::vector<double>(busy.size(), 1), options.tolerance / 3);
  const auto fallback = iteration.total_until_exit(busy_replies, options.tolerance / 3);
  outlook.error += q * std::max(time.error, fallback.error);
  const auto add = [&](StateId state, StateId joined, double probability) {
    outlook.response_time[state] += probability * time.values[place[joined]];
    outlook.fallback[state] += probability * fallback.values[place[joined]];
  };
  for (StateId state = 0; state < chain.size(); ++state) {
    if (sending[state] == *delays.in_flight) {
      add(state, state, q);
    }
    for (const std::size_t e : chain.moves.entries(state)) {
      if (sending[chain.moves.targets[e]] > sending[state]) {
        add(state, chain.moves.targets[e], chain.moves.weights[e] / lambda);
      }
    }
  }
}

Outlook outlook_of(const Chain<double>& chain, const CacheSystem& system,
                   const SolveOptions& options) {
  const std::vector<Content> requested = requested_contents(system.popularity());
  const std::size_t limit = *system.delays()->in_flight;
  std::size_t most_moves = 0;
  std::vector sending(requested.size(), std::vector<std::uint16_t>(chain.size()));
  for (StateId id = 0; id < chain.size(); ++id) {
    const State state = chain.states[id];
    most_moves = std::max<std::size_t>(most_moves, chain.moves.entries(id).size());
    for (std::size_t place = 0; place < requested.size() * limit; ++place) {
      sending[place / limit][id] += state[system.caches().size() + place] != 0 ? 1 : 0;
    }
  }
  Outlook outlook{std::vector<double>(chain.size()), std::vector<double>(chain.size()), 0,
                  most_moves + 2.0 * requested.size() + 3};
  const std::size_t first_replies = chain.rewards.size() - requested.size();
  Task task(counted(requested.size(), "content"), requested.size());
  for (std::size_t i = 0; i < requested.size(); ++i) {
    add_content(chain, sending[i], chain.rewards[first_replies + i],
                system.popularity()[requested[i]], *system.delays(), options, outlook);
    task.advance();
  }
  return outlook;
}

}  // namespace

Reference solve_in_flight(const CacheSystem& system, const SolveOptions& options,
                          const std::string& remedy) {
  const bool unique = has_one_class(system) && !options.all_starts;
  const Seeds seeds{.all_full = options.all_starts,
                    .every_class = options.all_starts,
                    .start = !options.all_starts};
  const bool merge = unique && churning_caches(system).size() == system.caches().size();
  Chain<double> chain = build_chain(
      in_flight_model(unique ? filled(system) : system, seeds, merge, options, remedy).real(),
      options);
  Outlook outlook = outlook_of(chain, system, options);

  // Counting per request keeps every reward near 1, so that one tolerance suits them all.
  chain.rewards.resize(chain.rewards.size() - system.popularity().requested());
  for (std::vector<double>& reward : chain.rewards) {
    std::ranges::for_each(reward,
                          [&](double& rate) { rate /= system.delays()->request_rate.value(); });
  }
  if (merge) {
    pool_identical_caches(system, chain);
  }
  const std::size_t first_new = chain.rewards.size();
  chain.rewards.push_back(std::move(outlook.response_time));
  chain.rewards.push_back(std::move(outlook.fallback));
  chain.outline.metrics.insert(chain.outline.metrics.begin(),
                               {{"response_time", first_new}, {"fallback", first_new + 1}});
  LongRun<double> result = long_run(chain, options, false);
  for (auto& in_class : result.within) {
    for (Value& metric : std::span(in_class.metrics).first(2)) {
      *metric.error += outlook.error + outlook.roundings * roundoff * metric.value;
    }
  }
  Reference reference = reference_of(std::move(chain), result, options.all_starts);
  if ((unique || options.all_starts) && !reference.solution.depends_on_start) {
    reference.solution.depends_on_start = false;
  }
  return reference;
}

}  // namespace cachechain
