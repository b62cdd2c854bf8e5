#include "montecarlo/network/router_caches.hpp"

#include <cmath>

#include "models/assumptions.hpp"
#include "models/policy_facts.hpp"
#include "models/workload.hpp"

namespace cachechain {

double wilson_lower_bound(double successes, double trials) {
  constexpr double z = 1.96;
  const double spread = z * std::sqrt(successes * (trials - successes) / trials + z * z / 4);
  return std::max((successes + z * z / 2 - spread) / (trials + z * z), 0.0);
}

RouterCaches::RouterCaches(const NetworkSystem& system, const Routes& routes,
                           const AliasTable& contents, const Streams& streams,
                           std::span<const Content> first_chunks)
    : kind_(system.network().strategy.kind),
      fixed_probability_(system.network().strategy.probability.value()),
      decisions_(streams(Purpose::decisions)),
      victims_(streams(Purpose::caches)),
      routers_(routes.routers()) {
  const Network& network = system.network();
  const Demand demand = system.demand();
  const double chunks = network.timing ? network.timing->chunks : 1;
  const std::size_t catalogue = first_chunks.empty() ? contents.size() : first_chunks.back();
  if (has_workload_features(system.features())) {
    workload_ = std::make_unique<WorkloadStores>(demand, contents, streams, first_chunks);
  }
  for (NodeId r = 0; r < routers_.size(); ++r) {
    if (network.capacities[r] > 0) {
      const auto room = static_cast<std::uint64_t>(
          std::min<double>(std::round(network.capacities[r] * chunks), most_bytes));
      const Policy policy = network.policy_of(r);
      const std::vector<Content> start =
          policy == Policy::fixed ? most_popular_that_fit(demand, room) : std::vector<Content>();
      routers_[r].store = workload_ ? workload_->make({policy, room, 1, network.expiry}, start)
                                    : make_store(policy, room, catalogue, start);
      routers_[r].capacity = network.capacities[r];
      routers_[r].centrality = routes.centrality(r);
      routers_[r].draws_victims = !traits_of(policy).deterministic;
      routers_[r].fills_up = traits_of(policy).fills_up && Features().covers(system.features());
    }
  }
}

void RouterCaches::allow_for(std::size_t catalogue) {
  if (workload_) {
    workload_->allow_for(catalogue);
    return;
  }
  for (Router& at : routers_) {
    if (at.store) {
      at.store = std::move(*at.store).grown(catalogue);
    }
  }
}

// x counts from 1 next to whoever served, k is the number of caches that missed, and c includes a
// cache that served.
bool RouterCaches::decides_to_store(const Router& at, const RequestHeader& below,
                                    const ReplyHeader& reply) {
  const double x = reply.caches + 1;
  const double k = x + below.caches;
  const double downstream = static_cast<double>(at.capacity) + below.capacity;
  switch (kind_) {
    case Strategy::Kind::lcd:
      return x == 1;
    case Strategy::Kind::betweenness:
      return at.centrality >= reply.top_centrality && at.centrality > below.top_centrality;
    case Strategy::Kind::probcache:
      return decisions_.chance((downstream + reply.server_capacity) / (10.0 * at.capacity) * x / k);
    case Strategy::Kind::probcache_power: {
      const double c = k + (reply.server_capacity > 0 ? 1 : 0);
      return decisions_.chance((downstream + reply.previous_capacity) / (10.0 * at.capacity) *
                               std::pow(x / c, c));
    }
    case Strategy::Kind::rankcache:
    case Strategy::Kind::rankcache_stores:
      return decisions_.chance(at.rank * x / (k + 1));
    default:
      return decisions_.chance(fixed_probability_);
  }
}

void RouterCaches::update_ranks() {
  const bool by_hits = kind_ == Strategy::Kind::rankcache;
  for (Router& at : routers_) {
    if (const std::uint64_t trials = by_hits ? at.lookups : at.replies; trials > 0) {
      at.rank = wilson_lower_bound(by_hits ? at.hits : at.stores, trials);
    }
  }
}

void RouterCaches::begin_measuring() {
  for (const Router& at : routers_) {
    before_.push_back(at);
    sizes_before_.push_back(at.store ? at.store->size() : 0);
  }
}

RouterCaches::Counters RouterCaches::totals() const {
  Counters all;
  for (const Router& at : routers_) {
    all.lookups += at.lookups;
    all.hits += at.hits;
  }
  return all;
}

void RouterCaches::pass_half_warmup() { at_half_warmup_ = totals(); }

void RouterCaches::pass_midway() { at_midway_ = totals(); }

// A cache that is not full and never gains anything, as one that no miss reaches, is not cold.
void RouterCaches::end_measuring(Replication& replication) const {
  for (NodeId r = 0; r < routers_.size(); ++r) {
    const Router& at = routers_[r];
    for (const auto counter : {&Counters::lookups, &Counters::hits, &Counters::insertions}) {
      replication.details.push_back(at.*counter - before_[r].*counter);
    }
    replication.cold |= at.fills_up && at.store->size() > sizes_before_[r];
  }
  const auto hit_ratio = [](const Counters& from, const Counters& to) {
    return 1.0 * (to.hits - from.hits) / (to.lookups - from.lookups);
  };
  replication.drifts = {hit_ratio(at_half_warmup_, at_midway_) - hit_ratio(at_midway_, totals())};
}

Snapshot RouterCaches::snapshot(const std::vector<std::uint32_t>& origins) const {
  Snapshot all{.rest = {origins}};
  for (const Router& at : routers_) {
    all.caches.push_back(at.store ? at.store->state() : CacheState());
  }
  return all;
}

}  // namespace cachechain
