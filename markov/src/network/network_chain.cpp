#include <fmt/format.h>

#include <cmath>
#include <map>

#include "base/messages.hpp"
#include "base/task.hpp"
#include "markov/alike/solve_merging.hpp"
#include "markov/chain/solve_model.hpp"
#include "models/exact_popularity.hpp"
#include "models/network/routes.hpp"
#include "src/alike/census.hpp"
#include "src/alike/merged_starts.hpp"
#include "src/chain/settle_model.hpp"
#include "src/methods/methods.hpp"
#include "src/network/network_states.hpp"

namespace cachechain {
namespace {

constexpr std::array node_rewards{"lookups", "hits", "insertions"};

/// A cache that missed, as the table of strategies in docs/network.md sees it.
struct MissedCache {
  NodeId router = 0;
  std::size_t x = 0;
  /// The capacities of the node that the reply comes from, and of the caches from here to the
  /// client.
  std::size_t previous = 0;
  Rational from_here;
  bool is_most_central = false;
};

/// In the order of the reply. `server` is the capacity of the cache that served, or 0.
std::vector<MissedCache> missed_among(const NetworkStates& states,
                                      const std::vector<NodeId>& passed, std::size_t server) {
  const std::vector<std::size_t>& capacities = states.system.network().capacities;
  std::vector<MissedCache> missed;
  Rational from_here = 0;
  for (std::size_t at = 0; at < passed.size(); ++at) {
    if (capacities[passed[at]] > 0) {
      from_here += capacities[passed[at]];
      missed.push_back({.router = passed[at],
                        .previous = at + 1 < passed.size() ? capacities[passed[at + 1]] : server,
                        .from_here = from_here});
    }
  }
  if (!missed.empty()) {
    std::ranges::max_element(missed, {}, [&](const MissedCache& cache) {
      return states.routes.centrality(cache.router);
    })->is_most_central = true;
  }
  std::ranges::reverse(missed);
  for (std::size_t at = 0; at < missed.size(); ++at) {
    missed[at].x = at + 1;
  }
  return missed;
}

Rational storing_probability(const Network& network, const MissedCache& cache, std::size_t k,
                             std::size_t server) {
  const Rational ten_capacities = Rational(10) * network.capacities[cache.router];
  Rational probability = 1;
  if (network.strategy.kind == Strategy::Kind::fix) {
    probability = exact(network.strategy.probability);
  } else if (network.strategy.kind == Strategy::Kind::lcd) {
    probability = cache.x == 1 ? 1 : 0;
  } else if (network.strategy.kind == Strategy::Kind::betweenness) {
    probability = cache.is_most_central ? 1 : 0;
  } else if (network.strategy.kind == Strategy::Kind::probcache) {
    probability = (cache.from_here + server) / ten_capacities * cache.x / k;
  } else if (network.strategy.kind == Strategy::Kind::probcache_power) {
    const std::size_t c = k + (server > 0 ? 1 : 0);
    probability = (cache.from_here + cache.previous) / ten_capacities;
    for (std::size_t factor = 0; factor < c; ++factor) {
      probability *= Rational(cache.x) / c;
    }
  }
  return std::min(probability, Rational(1));
}

/// The rewards are hit, server_hit and hops, then `node_rewards` for each router.
template <class Scalar>
class NetworkStep {
 public:
  explicit NetworkStep(std::shared_ptr<NetworkStates> states)
      : states_(std::move(states)),
        q_(probabilities_as<Scalar>(states_->system.network().popularity)) {
    const std::vector<std::size_t>& clients = states_->system.network().topology.clients();
    for (std::size_t client = 0; client < clients.size(); ++client) {
      auto& [one, share] = by_router_.try_emplace(clients[client], client, Scalar(0)).first->second;
      share += 1;
    }
    for (auto& [router, entry] : by_router_) {
      entry.second /= Scalar(clients.size());
    }
  }

  void operator()(const State& state, Expansion<Scalar>& out) {
    for (const auto& [router, clients] : by_router_) {
      states_->caches.for_each_role(state, [&, &entry = clients](Run alike) {
        if (const Scalar& q = q_[states_->caches.content_of(alike.first)]; q != 0) {
          out.because([&] { return states_->caches.label(alike); });
          request(state, entry.first, alike.first, entry.second * q * alike.count, out);
        }
      });
    }
  }

 private:
  /// A cache that missed. Both probabilities come from a fraction, since either may be too close to
  /// 1 to give the other.
  struct Decision {
    NodeId router;
    Scalar stores;
    Scalar passes;
  };

  /// In the order of the reply, for a request that `passed` these routers and was then served.
  const std::vector<Decision>& decisions_on(const std::vector<NodeId>& passed, std::size_t server) {
    const auto [entry, fresh] = decisions_.try_emplace({passed, server});
    if (fresh) {
      const std::vector<MissedCache> missed = missed_among(*states_, passed, server);
      for (const MissedCache& cache : missed) {
        const Rational stores =
            storing_probability(states_->system.network(), cache, missed.size(), server);
        entry->second.push_back(
            {cache.router, stores.convert_to<Scalar>(), Rational(1 - stores).convert_to<Scalar>()});
      }
    }
    return entry->second;
  }

  void request(State state, std::size_t client, Content content, const Scalar& probability,
               Expansion<Scalar>& out) {
    const Routes& routes = states_->routes;
    std::vector<NodeId> passed;
    std::size_t server = 0;
    NodeId serving = 0;
    for (const NodeId router :
         routes.path(client, routes.origins() > 1 ? state[routes.routers() + content] : 0)) {
      if (const std::size_t capacity = states_->system.network().capacities[router]; capacity > 0) {
        out.rewards[3 + 3 * router] += probability;
        if (states_->caches[router].holds(state[router], content)) {
          out.rewards[4 + 3 * router] += probability;
          serving = router;
          server = capacity;
          break;
        }
      }
      passed.push_back(router);
    }
    out.rewards[server > 0 ? 0 : 1] += probability;
    out.rewards[2] += probability * Scalar(passed.size() + 1);
    const std::vector<Decision>& ahead = decisions_on(passed, server);
    if (server == 0) {
      reply(state, content, ahead, probability, out);
      return;
    }
    for (const CacheStates::Move& move : states_->caches.step(state, serving, content).moves) {
      state[serving] = move.to;
      reply(state, content, ahead, probability * move.probability<Scalar>(), out);
    }
  }

  void reply(State& state, Content content, std::span<const Decision> ahead,
             const Scalar& probability, Expansion<Scalar>& out) {
    if (probability == 0) {
      return;
    }
    if (ahead.empty()) {
      renamed_ = state;
      states_->caches.rename(renamed_);
      out.move(renamed_, probability);
      return;
    }
    const auto& [router, stores, passes] = ahead.front();
    const StateId before = state[router];
    // A path passes each router once, so no later step replaces this one's result.
    const CacheStates::Step& step = states_->caches.step(state, router, content);
    if (step.stays_at(before)) {
      reply(state, content, ahead.subspan(1), probability, out);
      return;
    }
    for (const CacheStates::Move& move : step.moves) {
      const Scalar share = probability * stores * move.probability<Scalar>();
      out.rewards[5 + 3 * router] += move.holds ? share : Scalar(0);
      state[router] = move.to;
      reply(state, content, ahead.subspan(1), share, out);
    }
    state[router] = before;
    reply(state, content, ahead.subspan(1), probability * passes, out);
  }

  std::shared_ptr<NetworkStates> states_;
  std::vector<Scalar> q_;
  State renamed_;
  /// For each router with clients: one of them, and their share of the requests.
  std::map<std::size_t, std::pair<std::size_t, Scalar>> by_router_;
  std::map<std::pair<std::vector<NodeId>, std::size_t>, std::vector<Decision>> decisions_;
};

template <class Scalar>
void plant_empty_network(NetworkStates& states, const typename Model<Scalar>::Seed& seed) {
  const Network& network = states.system.network();
  State start;
  for (NodeId r = 0; r < states.routes.routers(); ++r) {
    start.push_back(states.caches.start_with(
        r, network.popularity.most_popular(network.policy == Policy::fixed ? states.system.slots(r)
                                                                           : 0)));
  }
  if (states.caches.tiers()) {
    for (const auto& [state, probability] : with_drawn_notes<Scalar>(
             states.caches, start, states.placed_contents(), states.routes.origins())) {
      seed(state, probability);
    }
    return;
  }
  start.resize(start.size() + states.placed_contents());
  const std::span origins = std::span(start).last(states.placed_contents());
  const std::int64_t placements = std::llround(std::pow(states.routes.origins(), origins.size()));
  for (std::int64_t placement = 0; placement < placements; ++placement) {
    for (std::size_t content = 0, rest = placement; content < origins.size();
         ++content, rest /= states.routes.origins()) {
      origins[content] = rest % states.routes.origins();
    }
    seed(start, Scalar(1) / Scalar(placements));
  }
}

SharedTiers tiers_of(const NetworkSystem& system) {
  return tiers_to_merge(system.network().popularity, {system.network().policy});
}

StateCount count_network_states(const NetworkSystem& system, const SharedTiers& tiers,
                                double enough) {
  const Network& network = system.network();
  // Static caches never move, and which contents they hold depends on the popularity.
  const SharedTiers alike = network.policy == Policy::fixed
                                ? nullptr
                                : census_tiers(network.popularity, {network.policy}, {});
  if (!alike) {
    return {};
  }
  const auto states = std::make_shared<NetworkStates>(system, alike);
  Model<double> merged;
  merged.rewards.resize(3 + node_rewards.size() * states->routes.routers());
  merged.seeds = [states](const auto& seed) { plant_empty_network<double>(*states, seed); };
  merged.work = [states] { return states->caches.work(); };
  merged.expand = NetworkStep<double>(states);
  return count_states(merged, states->caches, {tiers}, enough);
}

ModelPair network_model(const NetworkSystem& system, const SharedTiers& tiers,
                        const SolveOptions& options) {
  const Network& network = system.network();
  require_covered("the chain of a network", {}, system.features(), "use simulate");
  if (network.timing && !network.timing->is_ideal()) {
    throw Refused(
        "only instant mode can be solved; leave out the options of timed mode, or use simulate");
  }
  if (network.strategy.learns()) {
    throw Refused(network.strategy.text() +
                  " keeps counters that grow for ever, so it has no finite chain; use simulate");
  }
  require_finite_chain(network.policy);
  const auto states = std::make_shared<NetworkStates>(system, tiers);
  const std::size_t routers = states->routes.routers();
  const double size = rough_network_size(*states, options.after);
  const double roles = tiers ? tiers->size() + states->placed_contents() + routers : HUGE_VAL;
  require_room(
      size,
      stored_state_bytes(std::min<double>(network.popularity.requested(), roles)) + 48.0 * routers,
      "about ", "simulate instead", options);
  const auto caches = routers - std::ranges::count(network.capacities, 0);
  return model_pair([=, per_node = options.per_node]<class Scalar>(const Scalar& /*zero*/) {
    Model<Scalar> model;
    model.expected_states = size;
    model.census = std::bind_front(count_network_states, system, tiers);
    model.work = [states] { return states->caches.work(); };
    // The client's share, its product with q and the hops; for each cache a decision and a victim.
    // Tiers add a count, and the drawing of each origin.
    const double merging = tiers ? 1 + (1 + Sum<>::roundings) * states->placed_contents() : 0;
    model.rounding = states->system.network().popularity.relative_error() +
                     (3 + 4 * caches + merging) * roundoff;
    for (const char* name : {"hit", "server_hit", "hops"}) {
      model.add_metric(name);
    }
    for (std::size_t i = 0; i < routers * node_rewards.size(); ++i) {
      model.add_metric(fmt::format("{}_{}", node_rewards.at(i % node_rewards.size()),
                                   i / node_rewards.size() + 1));
    }
    model.metrics.resize(per_node ? model.metrics.size() : 3);
    model.label = [states](const State& state) { return states->label(state); };
    model.state_of = [states](const Snapshot& snapshot) { return states->state_of(snapshot); };
    model.seeds = [states](const auto& seed) { plant_empty_network<Scalar>(*states, seed); };
    model.expand = NetworkStep<Scalar>(states);
    return model;
  });
}

void move_nodes_to_table(const Network& network, Solution& solution) {
  Table& table = solution.tables.emplace_back(
      Table{.name = "nodes",
            .columns = {"node", "capacity", "lookups", "hits", "insertions", "hit_ratio"}});
  for (std::size_t r = 0; r < network.capacities.size(); ++r) {
    const auto value = [&](std::size_t i) { return solution.metrics[3 + 3 * r + i].value; };
    table.rows.push_back({network.topology.routers()[r].name,
                          static_cast<std::int64_t>(network.capacities[r]), value(0), value(1),
                          value(2), value(1) / value(0)});
  }
  solution.metrics.resize(3);
  std::ranges::for_each(solution.classes, [](ClosedClass& closed) { closed.metrics.resize(3); });
}

}  // namespace

std::optional<Reference> by_network_chain(const Problem<NetworkSystem>& problem) {
  const NetworkSystem& system = problem.system;
  const SolveOptions& options = problem.options;
  if (options.method == Method::formula || options.method == Method::approximate ||
      options.all_starts || options.per_content) {
    throw Refused(
        format_message("a network is solved by its chain, from empty caches; leave out {} and {}",
                       Remedy{"method"}, Remedy{"per-content"}));
  }
  Reference reference = solve_merging(
      tiers_of(system), options, [&](const SharedTiers& tiers, const SolveOptions& limits) {
        return solve_model(network_model(system, tiers, limits), limits);
      });

  if (options.per_node) {
    move_nodes_to_table(system.network(), reference.solution);
  }
  return reference;
}

ChainReport describe_chain(const NetworkSystem& system, const ChainOptions& options) {
  return describe_merging(tiers_of(system), options, std::bind_front(network_model, system));
}

Settling settling_of(const NetworkSystem& system, double distance, const SolveOptions& options) {
  check_settling(distance, options);
  const Watch watch = Watch::of(options);
  return settle_model(network_model(system, tiers_of(system), options).real(), distance, options);
}

}  // namespace cachechain
