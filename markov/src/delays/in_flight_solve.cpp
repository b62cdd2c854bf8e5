#include <algorithm>

#include <functional>
#include "base/task.hpp"
#include "base/text.hpp"
#include "markov/alike/solve_merging.hpp"
#include "markov/caches/reduction.hpp"
#include "markov/chain/solve_model.hpp"
#include "models/cache_structure.hpp"
#include "src/delays/in_flight.hpp"
#include "src/delays/outlook.hpp"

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
  return system.with_caches(caches, start);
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

Reference solve_protocol(const CacheSystem& system, const Message& remedy, const SharedTiers& tiers,
                         const SolveOptions& options) {
  const bool unique = has_one_class(system) && !options.all_starts;
  const Seeds seeds{.all_full = options.all_starts,
                    .every_class = options.all_starts,
                    .start = !options.all_starts};
  const bool merge = unique && churning_caches(system).size() == system.caches().size();
  ProtocolLog log;
  Chain<double> chain = build_chain(
      in_flight_model(unique ? filled(system) : system, seeds, merge, tiers, options, remedy, &log)
          .real(),
      options);
  Outlook outlook = outlook_of(chain, std::exchange(log, {}), system, tiers, options);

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
  if (unique || options.all_starts) {
    reference.note_every_start_tried();
  }
  return reference;
}

}  // namespace

Reference solve_in_flight(const CacheSystem& system, const SolveOptions& options,
                          const Message& remedy) {
  return solve_merging(tiers_to_merge(system), options,
                       std::bind_front(solve_protocol, std::cref(system), std::cref(remedy)));
}

}  // namespace cachechain
