#include <fmt/format.h>

#include <cmath>
#include <map>

#include "base/messages.hpp"
#include "base/task.hpp"
#include "markov/alike/solve_merging.hpp"
#include "markov/chain/solve_model.hpp"
#include "models/exact_popularity.hpp"
#include "models/network/routers.hpp"
#include "models/network/routes.hpp"
#include "src/alike/census.hpp"
#include "src/alike/merged_starts.hpp"
#include "src/chain/settle_model.hpp"
#include "src/left_out.hpp"
#include "src/methods/methods.hpp"
#include "src/network/network_approximation.hpp"
#include "src/network/network_states.hpp"
#include "src/network/storing.hpp"

namespace cachechain {
namespace {

constexpr std::array node_rewards{"lookups", "hits", "insertions"};

/// The rewards are hit, server_hit and hops, then `node_rewards` for each router, and then the
/// lookups and the hits of each tier.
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
  const std::vector<Decision>& decisions_on(const std::vector<NodeId>& passed,
                                            std::uint64_t server) {
    const auto [entry, fresh] = decisions_.try_emplace({passed, server});
    if (fresh) {
      for_each_storing_chance<Rational>(
          states_->system.network(), states_->routes, passed, server,
          [&, &decisions = entry->second](NodeId router, const Rational& stores) {
            decisions.push_back(
                {router, stores.convert_to<Scalar>(), Rational(1 - stores).convert_to<Scalar>()});
          });
    }
    return entry->second;
  }

  /// Counts a lookup (0) or a hit (1), for the router and for its tier.
  void count_at(NodeId router, std::size_t what, const Scalar& probability,
                Expansion<Scalar>& out) const {
    out.rewards[3 + 3 * router + what] += probability;
    if (const auto& tiers = states_->system.network().topology.tiers(); !tiers.empty()) {
      out.rewards[3 + 3 * tiers.size() + 2 * tiers[router] + what] += probability;
    }
  }

  void request(State state, std::size_t client, Content content, const Scalar& probability,
               Expansion<Scalar>& out) {
    const Routes& routes = states_->routes;
    std::vector<NodeId> passed;
    std::uint64_t server = 0;
    NodeId serving = 0;
    for (const NodeId router :
         routes.path(client, routes.origins() > 1 ? state[routes.routers() + content] : 0)) {
      if (const std::uint64_t capacity = states_->system.network().capacities[router];
          capacity > 0) {
        count_at(router, 0, probability, out);
        if (states_->caches[router].holds(state[router], content)) {
          count_at(router, 1, probability, out);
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
  std::map<std::pair<std::vector<NodeId>, std::uint64_t>, std::vector<Decision>> decisions_;
};

template <class Scalar>
void plant_empty_network(NetworkStates& states, const typename Model<Scalar>::Seed& seed) {
  const Network& network = states.system.network();
  State start;
  for (NodeId r = 0; r < states.routes.routers(); ++r) {
    start.push_back(states.caches.start_with(
        r, network.popularity.most_popular(
               network.policy_of(r) == Policy::fixed ? states.system.slots(r) : 0)));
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
  return tiers_to_merge(system.network().popularity, policies_in(system));
}

StateCount count_network_states(const NetworkSystem& system, const SharedTiers& tiers,
                                double enough) {
  const Network& network = system.network();
  // Static caches never move, and which contents they hold depends on the popularity.
  const std::vector<Policy> policies = policies_in(system);
  const SharedTiers alike = std::ranges::count(policies, Policy::fixed) > 0
                                ? nullptr
                                : census_tiers(network.popularity, policies, {});
  if (!alike) {
    return {};
  }
  const auto states = std::make_shared<NetworkStates>(system, alike);
  Model<double> merged;
  merged.rewards.resize(3 + node_rewards.size() * states->routes.routers() +
                        2 * network.topology.tier_count());
  merged.seeds = [states](const auto& seed) { plant_empty_network<double>(*states, seed); };
  merged.work = [states] { return states->caches.work(); };
  merged.expand = NetworkStep<double>(states);
  return count_states(merged, states->caches, {tiers}, enough);
}

/// The metrics are the network's, its tiers', and with `per_node` its routers' counts.
void name_network_metrics(const NetworkSystem& system, bool per_node, ModelOutline& model) {
  for (const char* name : {"hit", "server_hit", "hops"}) {
    model.add_metric(name);
  }
  const std::size_t counts = node_rewards.size() * system.network().capacities.size();
  for (std::size_t i = 0; i < counts; ++i) {
    model.rewards.push_back(fmt::format("{}_{}", node_rewards.at(i % node_rewards.size()),
                                        i / node_rewards.size() + 1));
  }
  for (std::size_t tier = 0; tier < system.network().topology.tier_count(); ++tier) {
    model.rewards.push_back(fmt::format("tier_lookups_{}", tier + 1));
    model.rewards.push_back(fmt::format("tier_hits_{}", tier + 1));
  }
  for (const std::size_t tier : system.caching_tiers()) {
    const std::size_t lookups = 3 + counts + 2 * tier;
    model.metrics.push_back({tier_hit_name(tier), lookups + 1, lookups});
  }
  for (std::size_t i = 0; per_node && i < counts; ++i) {
    model.metrics.push_back({model.rewards[3 + i], 3 + i});
  }
}

/// `remedy` is for a chain that is too large.
ModelPair network_model(const NetworkSystem& system, const Message& remedy,
                        const SharedTiers& tiers, const SolveOptions& options) {
  const Network& network = system.network();
  require_covered("the chain of a network", {}, system.features(), "use simulate");
  require_instant_mode(network);
  if (network.strategy.learns()) {
    throw Refused(network.strategy.text() +
                  " keeps counters that grow for ever, so it has no finite chain; use simulate");
  }
  for (const Policy policy : policies_in(system)) {
    require_finite_chain(policy);
  }
  const auto states = std::make_shared<NetworkStates>(system, tiers);
  const std::size_t routers = states->routes.routers();
  const double size = rough_network_size(*states, options.after);
  const double roles = tiers ? tiers->size() + states->placed_contents() + routers : HUGE_VAL;
  require_room(
      size,
      stored_state_bytes(std::min<double>(network.popularity.requested(), roles)) + 48.0 * routers,
      "about ", remedy, options);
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
    model.remedy = remedy;
    name_network_metrics(system, per_node, model);
    model.label = [states](const State& state) { return states->label(state); };
    model.state_of = [states](const Snapshot& snapshot) { return states->state_of(snapshot); };
    model.seeds = [states](const auto& seed) { plant_empty_network<Scalar>(*states, seed); };
    model.expand = NetworkStep<Scalar>(states);
    return model;
  });
}

/// Takes the routers' counts, which are the last metrics, into a table.
void move_nodes_to_table(const Network& network, Solution& solution) {
  const auto take_counts = [&](Named<Value>& metrics) {
    const std::size_t first = metrics.size() - node_rewards.size() * network.capacities.size();
    std::vector<double> counts(metrics.size() - first);
    std::transform(metrics.begin() + first, metrics.end(), counts.begin(),
                   std::mem_fn(&Value::value));
    metrics.resize(first);
    return counts;
  };
  solution.tables.push_back(table_of_routers(network, take_counts(solution.metrics)));
  std::ranges::for_each(solution.classes, take_counts, &ClosedClass::metrics);
}

}  // namespace

std::optional<Reference> by_network_chain(const Problem<NetworkSystem>& problem) {
  const NetworkSystem& system = problem.system;
  const SolveOptions& options = problem.options;
  if (options.method == Method::formula || options.all_starts || options.per_content) {
    throw Refused(
        format_message("a network is solved by its chain or by the approximation, from empty "
                       "caches; leave out {} and {}",
                       Remedy{"method", "formula"}, Remedy{"per-content"}));
  }
  const Message remedy = options.after || why_no_network_approximation(system)
                             ? "simulate instead"
                             : leaving_out(options) + "solve with " +
                                   Remedy{"method", "approximate"} + ", or simulate instead";
  Reference reference = solve_merging(
      tiers_of(system), options, [&](const SharedTiers& tiers, const SolveOptions& limits) {
        return solve_model(network_model(system, remedy, tiers, limits), limits);
      });

  if (options.per_node) {
    move_nodes_to_table(system.network(), reference.solution);
  }
  return reference;
}

ChainReport describe_chain(const NetworkSystem& system, const ChainOptions& options) {
  return describe_merging(tiers_of(system), options,
                          std::bind_front(network_model, system, "simulate instead"));
}

Settling settling_of(const NetworkSystem& system, double distance, const SolveOptions& options) {
  check_settling(distance, options);
  if (options.method == Method::approximate) {
    throw Refused(format_message("{} needs a network's chain; leave out {}", Remedy{"settle"},
                                 Remedy{"method"}));
  }
  const Watch watch = Watch::of(options);
  return settle_model(network_model(system, "simulate instead", tiers_of(system), options).real(),
                      distance, options);
}

}  // namespace cachechain
