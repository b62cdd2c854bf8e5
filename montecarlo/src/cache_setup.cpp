#include "montecarlo/cache_setup.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_map>
#include <utility>

#include "base/messages.hpp"
#include "base/text.hpp"
#include "models/cache_structure.hpp"
#include "models/policy_facts.hpp"
#include "models/shards.hpp"
#include "models/workload.hpp"
#include "montecarlo/layout_effort.hpp"
#include "montecarlo/traffic/traffic_effort.hpp"
#include "montecarlo/workload_effort.hpp"

namespace cachechain {
namespace {

// The warm-up is built from these. They are safety factors, and not bounds. A saved simulation
// holds its warm-up, but a run without one gets other numbers if they change.

/// A wait that is exponential outlasts this many times its mean with probability e^−15, or 3e-7.
constexpr double tail_margin = 15;
/// LRU has forgotten its start once it has seen C contents. That time varies little, so it gets
/// its mean and half as much again.
constexpr double lru_turnovers = 1.5;
/// Under other policies a content outlasts the mean time for C misses with probability about 1/e,
/// so this many leave e^−10 of the start.
constexpr double other_turnovers = 10;
/// FIFO caches drift apart about this many times more slowly if no request is ever lost.
constexpr double lossless_drift_slowness = 10;
/// The fewest requests in a default warm-up.
constexpr double least_usual_warmup = 1000;
/// The most requests in a default warm-up: about a second's work, plus an allowance for each place
/// in the largest cache.
constexpr double affordable_warmup = 1e6;
constexpr double affordable_warmup_per_place = 50;

// The first steps of a Fisher–Yates shuffle, with only the displaced entries stored.
std::vector<Content> draw_distinct(std::size_t count, std::size_t catalogue, Stream& stream) {
  std::unordered_map<Content, Content> displaced;
  const auto entry = [&](Content at) -> Content& {
    return displaced.try_emplace(at, at).first->second;
  };
  std::vector<Content> drawn;
  for (Content at = 0; at < count; ++at) {
    const Content first = entry(at);
    drawn.push_back(std::exchange(entry(at + stream.below(catalogue - at)), first));
  }
  return drawn;
}

/// Whether cache k and another of its policy stay in step until a request reaches only one of them,
/// and are not known to come back into step as LRU caches do.
bool may_stay_in_step(const CacheSystem& system, std::size_t k) {
  const Cache& cache = system.caches()[k];
  const PolicyTraits& traits = traits_of(cache.policy);
  return is_churning(system, k) && cache.delivery != 1 && traits.deterministic &&
         !traits.forgets_start &&
         std::ranges::count(system.caches(), cache.policy, &Cache::policy) > 1;
}

/// Caches that are in step come apart only through losses. They are given the time that a lone FIFO
/// cache takes to settle, divided by this. It is 1 where a quarter of the requests are lost.
double parting_pace(const Cache& cache) { return 4 * cache.delivery.complement().value(); }

/// A large cache that replaces its contents has one long run. But lossless caches may keep the way
/// in which they stand to each other, and frozen ones keep the contents that they drew.
bool large_caches_may_split(const CacheSystem& system) {
  std::vector<Policy> lossless;
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    if (is_churning(system, k) && system.caches()[k].delivery == 1) {
      lossless.push_back(system.caches()[k].policy);
    }
  }
  const auto may_keep_step = [&](Policy policy) {
    return traits_of(policy).deterministic && policy != Policy::lru &&
           std::ranges::count(lossless, policy) > 1;
  };
  return draws_frozen_contents(system) || std::ranges::any_of(lossless, may_keep_step);
}

/// The number of places in the largest cache.
std::size_t most_slots(const CacheSystem& system) {
  std::size_t most = 0;
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    most = std::max(most, system.slots(k));
  }
  return most;
}

/// In the order of `CacheTally::report`.
void name_metrics_and_counts(const CacheSystem& system, Experiment& experiment) {
  std::vector<Measure>& metrics = experiment.metrics;
  metrics = {{"user_miss"}, {"user_hit"}};
  experiment.counts = {"requests", "user_misses", "fetches"};
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    metrics.push_back({cache_hit_name(k)});
    if (system.features().has(Feature::routing)) {
      metrics.back().trials = experiment.counts.size();
      experiment.counts.push_back("sent_" + std::to_string(k + 1));
    }
  }
  metrics.push_back({"origin_load", Measure::Kind::events});
  if (system.features().has(Feature::sizes)) {
    metrics.push_back({"byte_miss"});
  }
}

/// With the request rate that holds in the system.
Demand timed_demand(const CacheSystem& system) {
  Demand demand = system.demand();
  demand.request_rate = system.request_rate();
  return demand;
}

/// These two set the warm-up that a system needs, whether its runs may split, and their memory.
void plan_for_plain_caches(IrmSystem system, Experiment& experiment) {
  experiment.needed_warmup = settling_requests(system);
  experiment.may_split_into_classes = may_end_in_different_classes(system);
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    const Policy policy = system.caches()[k].policy;
    // The start and the snapshots take up to 16 bytes for each place.
    experiment.bytes +=
        store_bytes(policy, system.slots(k), system.contents()) + 16.0 * system.slots(k);
    prepare_for_own_rule(policy, experiment);
    experiment.warmup_is_guess |= is_churning(system, k) && !traits_of(policy).forgets_start;
  }
}

void plan_for_workload(const CacheSystem& system, Experiment& experiment) {
  // Among more contents than this, a cache has too many moves to be caught in a part of its states.
  constexpr std::size_t most_contents_to_split = 32;
  const std::vector<Cache>& caches = system.caches();
  const Demand demand = timed_demand(system);
  const bool are_in_step =
      caches[0].delivery == 1 && std::ranges::count(caches, caches[0]) == std::ssize(caches) &&
      system.start().kind == Start::Kind::empty && traits_of(caches[0].policy).deterministic;
  double bytes = 0;
  for (std::size_t k = 0; k < caches.size(); ++k) {
    require_built_in(caches[k].policy);
    if (k == 0 || caches[k] != caches[k - 1]) {
      const bool has_neighbours = caches.size() > 1 && !are_in_step;
      experiment.needed_warmup = std::max(
          experiment.needed_warmup, workload_settling_requests(demand, caches[k], has_neighbours));
      bytes = workload_store_bytes(demand, caches[k]);
    }
    experiment.bytes += bytes;
  }
  experiment.warmup_is_guess = true;
  experiment.may_split_into_classes =
      !can_become_empty(system) &&
      (system.contents() <= most_contents_to_split || draws_frozen_contents(system));
}

}  // namespace

CacheBank::CacheBank(const CacheSystem& system, const AliasTable& contents,
                     const Streams& streams) {
  if (has_workload_features(system.features())) {
    workload_ = std::make_unique<WorkloadStores>(timed_demand(system), contents, streams);
    if (is_sharded(system)) {
      workload_->shard_writes();
    }
  }
  fill(system, streams);
}

void CacheBank::fill(const CacheSystem& system, const Streams& streams) {
  const Placement start = draw_start(system, streams);
  for (std::size_t k = 0; k < start.size(); ++k) {
    const Cache& cache = system.caches()[k];
    stores_.push_back(workload_ ? workload_->make(cache, start[k])
                                : make_store(cache.policy, cache.capacity,
                                             system.demand().popularity.size(), start[k]));
  }
}

std::unique_ptr<RequestSource> CacheBank::source(
    const CacheSystem& system, const AliasTable& contents, const Streams& streams,
    std::function<void(const RequestBatch&)> before_row) {
  const auto allow_for = [this](std::size_t catalogue) {
    if (workload_) {
      workload_->allow_for(catalogue);
      return;
    }
    for (std::unique_ptr<CacheStore>& store : stores_) {
      store = std::move(*store).grown(catalogue);
    }
  };
  return source_for(system.demand(), contents, streams,
                    {workload(), allow_for, std::move(before_row)});
}

Snapshot CacheBank::snapshot() const {
  Snapshot all{.caches = std::vector<CacheState>(size())};
  std::ranges::transform(stores_, all.caches.begin(), &CacheStore::state);
  return all;
}

Placement draw_start(const CacheSystem& system, const Streams& streams) {
  Placement placement = system.first_placement();
  for (std::size_t k = 0; k < placement.size() && system.start().kind == Start::Kind::random; ++k) {
    Stream stream = streams(Purpose::start, k);
    if (!is_sharded(system)) {
      placement[k] = draw_distinct(system.slots(k), system.contents(), stream);
      continue;
    }
    const std::vector<Content> own = contents_routed_to(system, k);
    placement[k] = draw_distinct(std::min(system.slots(k), own.size()), own.size(), stream);
    std::ranges::for_each(placement[k], [&](Content& content) { content = own[content]; });
  }
  return placement;
}

bool is_cold(const CacheSystem& system, const Placement& contents) {
  if (has_workload_features(system.features()) || !system.demand().has_catalogue()) {
    return false;
  }
  const Popularity& popularity = system.popularity();
  for (std::size_t k = 0; k < contents.size(); ++k) {
    const std::size_t useful =
        std::ranges::count_if(contents[k], [&](Content c) { return popularity[c] > 0; });
    if (!is_frozen(system, k) && traits_of(system.caches()[k].policy).fills_up &&
        useful < std::min(system.slots(k), requested_from(system, k))) {
      return true;
    }
  }
  return false;
}

double settling_requests(const Popularity& popularity, Policy policy, std::uint64_t capacity) {
  if (policy == Policy::fixed || capacity == 0) {
    return 0;
  }
  std::vector<double> q(popularity.probabilities().begin(), popularity.probabilities().end());
  if (!std::ranges::is_sorted(q, std::greater())) {
    std::ranges::sort(q, std::greater());
  }
  q.resize(popularity.requested());
  if (capacity >= q.size()) {
    const double slowness = traits_of(policy).always_admits ? 1 : slowness_of(policy, {});
    return slowness * (std::log(q.size()) + tail_margin) / q.back();
  }
  // Whatever a cache holds, it misses at least as often as one with the most popular contents. So
  // `slowest` bounds the mean gap between two misses, and `turnover` the time to see C contents.
  const std::size_t held = policy == Policy::lru ? capacity - 1 : capacity;
  double tail = std::accumulate(q.begin() + held + 1, q.end(), 0.0);
  const Contest contest{static_cast<double>(capacity),
                        q[capacity - 1] / (q[capacity - 1] + q[held] + tail)};
  double slowest = 0;
  double turnover = 0;
  for (std::size_t rank = held + 1; rank-- > 0;) {
    tail += q[rank];
    slowest = std::max(slowest, 1 / tail);
    turnover += 1 / tail;
  }
  return slowness_of(policy, contest) *
         ((policy == Policy::lru ? lru_turnovers * turnover
                                 : other_turnovers * capacity * slowest) +
          tail_margin * slowest);
}

double settling_requests(IrmSystem system, std::span<const double> known) {
  const std::vector<Cache>& caches = system.caches();
  double longest = 0;
  Task task("planning the warm-up", caches.size());
  for (std::size_t k = 0; k < caches.size(); ++k) {
    task.advance();
    if (is_frozen(system, k) || (k > 0 && caches[k] == caches[k - 1])) {
      continue;
    }
    double pace = caches[k].delivery.value();
    if (caches[k].policy == Policy::fifo && caches.size() > 1 && is_churning(system, k)) {
      // FIFO caches that start alike drift apart slowly. Those of capacity C get C / 2 times a lone
      // cache's warm-up, but from 1 to 4 times.
      const double drift = 2.0 / std::clamp<std::uint64_t>(caches[k].capacity, 2, 8);
      pace = pace == 1 ? drift / lossless_drift_slowness
                       : std::min({pace, parting_pace(caches[k]), drift});
    }
    const double alone =
        !known.empty() && is_churning(system, k)
            ? known[k]
            : settling_requests(system.popularity(), caches[k].policy, caches[k].capacity);
    longest = std::max(longest, alone / pace);
    if (may_stay_in_step(system, k)) {
      longest = std::max(longest,
                         settling_requests(system.popularity(), Policy::fifo, caches[k].capacity) /
                             parting_pace(caches[k]));
    }
  }
  return longest;
}

void plan_for_large_caches(IrmSystem system, std::span<const double> settling_times,
                           Experiment& experiment) {
  // About ten seconds' work for each 100,000 places, when there are only the fewest runs.
  constexpr double affordable_in_few_runs = 1e7;
  constexpr double affordable_per_place_in_few_runs = 500;
  experiment.needed_warmup = settling_requests(system, settling_times);
  experiment.may_split_into_classes = large_caches_may_split(system);
  const double warmup = usual_warmup(
      experiment, affordable_in_few_runs + affordable_per_place_in_few_runs * most_slots(system));
  experiment.usual = needed_effort(warmup, experiment.may_split_into_classes);
}

// A policy that settles in no run gains little from a long warm-up, so it gets a tenth.
double usual_warmup(const Experiment& experiment, double most) {
  return experiment.never_settles()
             ? most / 10
             : std::clamp(experiment.needed_warmup, least_usual_warmup, most);
}

void prepare_for_own_rule(Policy policy, Experiment& experiment) {
  if (!facts_of(policy).own) {
    return;
  }
  if (experiment.kept.empty()) {
    experiment.notes.push_back(
        format_message("Nothing is known of how slowly the rule {} settles, so the warm-up may be "
                       "too short. A much longer {} should give the same estimate.",
                       in_quotes(name_of(policy)), Remedy{"warmup"}));
  }
  experiment.kept.push_back(keep_known_steps(policy));
}

CacheTally CacheTally::empty_for(const CacheSystem& system) {
  const std::size_t caches = system.caches().size();
  return {.held = std::vector<std::uint64_t>(caches),
          .sent = std::vector<std::uint64_t>(system.features().has(Feature::routing) ? caches : 0),
          .has_even_shards = is_sharded(system) && system.demand().traffic};
}

CacheTally& CacheTally::operator+=(const CacheTally& more) {
  requests += more.requests;
  user_hits += more.user_hits;
  fetches += more.fetches;
  bytes.requested += more.bytes.requested;
  bytes.missed += more.bytes.missed;
  bytes.has_sizes |= more.bytes.has_sizes;
  std::ranges::transform(held, more.held, held.begin(), std::plus());
  std::ranges::transform(sent, more.sent, sent.begin(), std::plus());
  return *this;
}

// Under fitted traffic a shard's requests vary much from run to run, with the popular contents that
// it happens to have. The mean of the runs' own ratios would give the busy runs too little weight,
// so the misses are divided by the requests that the shard gets on average.
double CacheTally::hit_ratio_of(std::size_t cache) const {
  if (has_even_shards) {
    return 1 - static_cast<double>(sent[cache] - held[cache]) * sent.size() / requests;
  }
  return static_cast<double>(held[cache]) / (sent.empty() ? requests : sent[cache]);
}

Replication CacheTally::report() const {
  const auto share = [&](std::uint64_t count) { return static_cast<double>(count) / requests; };
  Replication replication{.values = {share(requests - user_hits), share(user_hits)},
                          .counts = {requests, requests - user_hits, fetches}};
  for (std::size_t k = 0; k < held.size(); ++k) {
    replication.values.push_back(hit_ratio_of(k));
  }
  replication.counts.insert(replication.counts.end(), sent.begin(), sent.end());
  replication.values.push_back(share(fetches));
  bytes.report(replication);
  return replication;
}

std::vector<double> CacheTally::drifts_since(const CacheTally& earlier) const {
  const auto change = [&](std::uint64_t CacheTally::* count) {
    return 1.0 * (this->*count) / requests - 1.0 * (earlier.*count) / earlier.requests;
  };
  // Caches that are drifting apart change the user's misses, and not their own.
  const double caches_per_request = sent.empty() ? held.size() : 1;
  return {change(&CacheTally::fetches) / caches_per_request, -change(&CacheTally::user_hits)};
}

Experiment cache_experiment(const CacheSystem& system, std::string engine, double requests) {
  Experiment experiment{.engine = std::move(engine)};
  name_metrics_and_counts(system, experiment);
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    if (!is_frozen(system, k) && system.caches()[k].delivery.value() > 0) {
      // A missing content stays missing until a request for it gets through.
      experiment.clump =
          std::max(experiment.clump, Experiment().clump / system.caches()[k].delivery.value());
    }
  }
  if (has_layout_features(system.features())) {
    plan_for_layout(
        system, [&](const CacheSystem& part) { return cache_experiment(part, "", requests); },
        experiment);
    return experiment;
  }
  if (!system.demand().has_catalogue()) {
    plan_without_catalogue(system, experiment);
    return experiment;
  }

  // The alias table has a word for each content.
  experiment.bytes = 8.0 * system.contents();
  if (has_workload_features(system.features())) {
    plan_for_workload(system, experiment);
  } else {
    plan_for_plain_caches(system, experiment);
  }
  const double warmup = usual_warmup(
      experiment, affordable_warmup + affordable_warmup_per_place * most_slots(system));
  experiment.usual = usual_effort(warmup, std::max(requests, warmup), system.caches().size(),
                                  experiment.may_split_into_classes);
  return experiment;
}

double longest_ttl(const CacheSystem& system) {
  if (!system.demand().has_catalogue()) {
    return HUGE_VAL;
  }
  double longest = 0;
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    if (const double ttl = erasure_of(system, k).ttl; ttl < HUGE_VAL) {
      longest = std::max(longest, ttl);
    }
  }
  return longest > 0 ? longest : HUGE_VAL;
}

}  // namespace cachechain
