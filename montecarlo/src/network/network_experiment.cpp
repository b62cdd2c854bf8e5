#include "montecarlo/network/network_experiment.hpp"

#include <cmath>

#include "models/assumptions.hpp"
#include "models/network/routers.hpp"
#include "models/policy_facts.hpp"
#include "models/workload.hpp"
#include "montecarlo/cache_setup.hpp"
#include "montecarlo/network/router_caches.hpp"
#include "montecarlo/traffic/traffic_effort.hpp"
#include "montecarlo/workload_effort.hpp"

namespace cachechain {
namespace {

/// About the least probability with which a cache on a path of k stores, to scale the warm-up.
double reluctance(const Strategy& strategy, double k) {
  switch (strategy.kind) {
    case Strategy::Kind::lce:
      return 1 / k;
    case Strategy::Kind::fix:
      return strategy.probability.value() > 0 ? strategy.probability.value() / k : HUGE_VAL;
    case Strategy::Kind::probcache_power:
      return std::max(0.1 * k * std::pow(k, -k), 1e-6) / k;
    case Strategy::Kind::rankcache:
    case Strategy::Kind::rankcache_stores:
      return 0.01 / k;
    default:
      return 0.1 / k;
  }
}

/// Adds the routers' memory to the experiment's, and returns the requests after which the slowest
/// of their caches has settled, if it stands alone.
double plan_for_routers(const NetworkSetup& setup, Experiment& experiment) {
  const Network& network = setup.system.network();
  const std::size_t contents = network.popularity.size();
  const double chunks = network.timing ? network.timing->chunks : 1;
  const bool has_workload = has_workload_features(setup.system.features());
  const std::vector<Cache> caches = setup.system.caches();
  double slowest = 0;
  for (const Cache& largest : largest_cache_of_each_policy(setup.system)) {
    if (has_workload) {
      require_built_in(largest.policy);
      slowest = std::max(slowest, workload_settling_requests(setup.demand, largest, false));
      experiment.bytes += std::ranges::count(caches, largest.policy, &Cache::policy) *
                          workload_store_bytes(setup.demand, largest, chunks);
    } else {
      prepare_for_own_rule(largest.policy, experiment);
      slowest =
          std::max(slowest, settling_requests(network.popularity, largest.policy,
                                              std::min<std::uint64_t>(largest.capacity, contents)));
    }
  }
  if (!has_workload) {
    for (NodeId r = 0; r < caches.size(); ++r) {
      experiment.bytes +=
          1000 + store_bytes(caches[r].policy, setup.system.slots(r) * chunks, contents * chunks);
    }
  }
  return slowest;
}

class InstantNetwork {
 public:
  InstantNetwork(const NetworkSetup& setup, const Streams& streams)
      : setup_(setup),
        caches_(setup.system, setup.routes, setup.contents, streams),
        streams_(streams),
        origins_(setup.draw_origins(streams, setup.contents.size())),
        source_(source_for(setup.demand, setup.contents, streams,
                           {caches_.workload(), std::bind_front(&InstantNetwork::allow_for, this)},
                           setup.routes.clients())),
        rank_interval_(setup.system.network().strategy.learns()
                           ? std::llround(*setup.system.network().rank_interval)
                           : UINT64_MAX),
        until_update_(rank_interval_),
        path_(setup.routes.routers() + 1) {}

  Replication measure(const RunOrder& order) {
    Pace pace = order.pace();
    run(order.warmup / 2, pace);
    caches_.pass_half_warmup();
    run(order.warmup - order.warmup / 2, pace);
    caches_.begin_measuring();
    hits_ = hops_ = 0;
    bytes_ = {};
    run(order.requests / 2, pace);
    caches_.pass_midway();
    run(order.requests - order.requests / 2, pace);
    const double requests = order.requests;
    Replication result{
        .values = {hits_ / requests, (order.requests - hits_) / requests, hops_ / requests},
        .counts = {order.requests, hits_, order.requests - hits_}};
    bytes_.report(result);
    caches_.end_measuring(result);
    add_tier_hits(setup_.system, result);
    if (order.keep_end_state) {
      result.end_state = caches_.snapshot(origins_);
    }
    return result;
  }

 private:
  void allow_for(std::size_t catalogue) {
    caches_.allow_for(catalogue);
    origins_ = setup_.draw_origins(streams_, catalogue);
  }

  void run(std::uint64_t requests, Pace& pace) {
    constexpr std::uint64_t stretch = 64;
    for (std::uint64_t done = 0; done < requests; done += stretch) {
      const std::uint64_t count = std::min(stretch, requests - done);
      run_on(count);
      pace.step(count);
    }
  }

  void run_on(std::uint64_t requests) {
    for (std::uint64_t n = 0; n < requests; ++n) {
      const auto [content, client] = requests_.next();
      if (WorkloadStores* workload = caches_.workload()) [[unlikely]] {
        workload->advance_to_request();
        const std::uint64_t hits_before = hits_;
        serve(client, content);
        bytes_.add(workload, content, hits_ > hits_before);
      } else {
        serve(client, content);
      }
      if (--until_update_ == 0) {
        caches_.update_ranks();
        until_update_ = rank_interval_;
      }
    }
  }

  void serve(std::size_t client, Content content) {
    const Routes& routes = setup_.routes;
    const std::size_t origin = routes.origins() > 1 ? origins_[content] : 0;
    RequestHeader header;
    std::size_t missed = 0;
    NodeId node = routes.head(routes.from_client(client));
    for (; routes.is_router(node); node = routes.head(routes.toward(origin, node)), ++missed) {
      path_[missed] = {node, header};
      if (caches_.look_up(node, content, header)) {
        break;
      }
    }
    hits_ += routes.is_router(node) ? 1 : 0;
    hops_ += missed + 1;
    ReplyHeader reply = routes.is_router(node) ? caches_.reply_from(node) : ReplyHeader();
    while (missed-- > 0) {
      caches_.offer(path_[missed].first, content, path_[missed].second, reply, false);
    }
  }

  const NetworkSetup& setup_;
  RouterCaches caches_;
  Streams streams_;
  std::vector<std::uint32_t> origins_;
  std::unique_ptr<RequestSource> source_;
  PlainRequests requests_{*source_};
  std::uint64_t rank_interval_;
  std::uint64_t until_update_;
  std::vector<std::pair<NodeId, RequestHeader>> path_;
  std::uint64_t hits_ = 0;
  std::uint64_t hops_ = 0;
  ByteTally bytes_;
};

}  // namespace

std::vector<std::uint32_t> NetworkSetup::draw_origins(const Streams& streams,
                                                      std::size_t catalogue) const {
  std::vector<std::uint32_t> origins(catalogue);
  Stream stream = streams(Purpose::layout);
  for (std::size_t content = 0; content < origins.size() && routes.origins() > 1; ++content) {
    origins[content] = stream.below(routes.origins());
  }
  return origins;
}

Experiment network_experiment(const NetworkSetup& setup, std::string engine) {
  require_covered("the simulator of networks", simulated_features, setup.system.features());
  const Network& network = setup.system.network();
  const std::size_t contents = network.popularity.size();
  const bool has_workload = has_workload_features(setup.system.features());
  const std::vector<Policy> policies = policies_in(setup.system);
  const bool may_keep_start = std::ranges::any_of(policies, [](Policy policy) {
    return policy != Policy::fixed && !traits_of(policy).forgets_start;
  });
  const bool has_fifo = std::ranges::count(policies, Policy::fifo) > 0;
  // A small catalogue can freeze in a cyclic order, or lie at so few origins that each draw
  // matters.
  Experiment experiment{
      .engine = std::move(engine),
      .metrics = {{"hit"}, {"server_hit"}, {"hops", Measure::Kind::amount}},
      .counts = {"requests", "hits", "server_hits"},
      .warmup_is_guess = may_keep_start || has_workload,
      .may_split_into_classes =
          (contents <= 16 && (has_fifo || setup.routes.origins() > 1)) || may_keep_start,
      .bytes = 16.0 * contents,
      .tabulate = [system = setup.system](const std::vector<double>& means) {
        return Named<Table>{table_of_routers(system.network(), means)};
      }};
  if (setup.system.features().has(Feature::sizes)) {
    experiment.metrics.push_back({"byte_miss"});
  }
  for (const std::size_t tier : setup.system.caching_tiers()) {
    experiment.metrics.push_back({tier_hit_name(tier)});
  }
  const std::vector<NodeId> path = setup.routes.path(setup.routes.clients() - 1, 0);
  const double storing = reluctance(network.strategy, path.size());
  // A strategy that seldom stores leaves a content missing for longer, so bursts are larger.
  experiment.clump = 8 / std::min(storing, 1.0);
  if (!setup.demand.has_catalogue()) {
    plan_without_catalogue(setup.system, path.size(), storing, experiment);
    return experiment;
  }
  const std::size_t largest =
      std::min<std::uint64_t>(std::ranges::max(network.capacities), contents);
  const double alone = plan_for_routers(setup, experiment);
  experiment.needed_warmup = std::isinf(storing) ? 0 : alone * setup.routes.clients() / storing;
  const double warmup = usual_warmup(experiment, 500'000 + 20.0 * largest * setup.routes.clients());
  experiment.usual = usual_effort(warmup, std::max(50'000.0, warmup / 2), 2.0 * path.size(),
                                  experiment.may_split_into_classes);
  return experiment;
}

void add_tier_hits(const NetworkSystem& system, Replication& replication) {
  const std::vector<double> ratios = tier_hit_ratios(system, replication.details);
  replication.values.insert(replication.values.end(), ratios.begin(), ratios.end());
}

void allow_for_workload(const NetworkSetup& setup, Experiment& experiment) {
  if (!setup.demand.has_catalogue()) {
    return;
  }
  allow_for_demand(setup.demand, experiment);
  start_at_random_phase(
      erasure_of(0, setup.system.network().expiry, setup.demand.request_rate.value()).ttl,
      experiment);
}

Experiment instant_network_experiment(const NetworkSystem& system) {
  const auto setup = std::make_shared<NetworkSetup>(system);
  Experiment experiment = network_experiment(*setup, "montecarlo");
  experiment.run_singly([setup](const RunOrder& order, std::uint64_t number) {
    return InstantNetwork(*setup, {order.seed, number}).measure(order);
  });
  allow_for_workload(*setup, experiment);
  return experiment;
}

}  // namespace cachechain
