#include "src/network/network_approximation.hpp"

#include <cmath>

#include <set>

#include "base/messages.hpp"
#include "base/sum.hpp"
#include "models/network/routers.hpp"
#include "models/policy_facts.hpp"
#include "src/approximation/layout_errors.hpp"
#include "src/approximation/paths/tuned_paths.hpp"
#include "src/methods/methods.hpp"
#include "src/network/router_kinds.hpp"
#include "src/network/storing.hpp"

namespace cachechain {
namespace {

/// The places of a path's counts. Each kind of router then has its lookups, hits and insertions.
enum NetworkCount : std::uint8_t { request_count, hit_count, hop_count, first_of_routers };

/// The requests for one content, whose variant is its origin.
class NetworkPath {
 public:
  NetworkPath(const Network& network, const Routes& routes, const PathProblem& problem,
              const PathContent& content)
      : network_(network), routes_(routes), kind_of_(problem.kind_of), content_(content) {}

  void operator()(double duration) {
    double now = content_.draws.exponential() / content_.q;
    while (now < duration) {
      serve(static_cast<std::size_t>(content_.draws.uniform() * routes_.clients()), now);
      now += content_.draws.exponential() / content_.q;
    }
  }

 private:
  double* counts_of(NodeId router) const {
    return &content_.counts[first_of_routers + 3 * kind_of_[router]];
  }

  void serve(std::size_t client, double now) {
    passed_.clear();
    std::uint64_t server = 0;
    for (NodeId node = routes_.head(routes_.from_client(client)); routes_.is_router(node);
         node = routes_.head(routes_.toward(content_.variant, node))) {
      if (network_.capacities[node] > 0) {
        ++counts_of(node)[0];
        if (content_.places.holds(node, now)) {
          ++counts_of(node)[1];
          content_.places.request(node, now);
          server = network_.capacities[node];
          break;
        }
      }
      passed_.push_back(node);
    }
    ++content_.counts[request_count];
    content_.counts[hit_count] += server > 0 ? 1 : 0;
    content_.counts[hop_count] += passed_.size() + 1;
    for_each_storing_chance<double>(
        network_, routes_, passed_, server, [&](NodeId router, double chance) {
          const bool stores = chance == 1 || (chance > 0 && content_.draws.uniform() < chance);
          if (stores && content_.places.request(router, now)) {
            ++counts_of(router)[2];
          }
        });
  }

  const Network& network_;
  const Routes& routes_;
  const std::vector<std::size_t>& kind_of_;
  PathContent content_;
  std::vector<NodeId> passed_;
};

/// About how many replies must pass a cache on a path of k before it stores one.
double replies_to_store(const Strategy& strategy, double k) {
  switch (strategy.kind) {
    case Strategy::Kind::fix:
      return 1 / strategy.probability.value();
    case Strategy::Kind::probcache:
      return 10;
    case Strategy::Kind::lcd:
    case Strategy::Kind::betweenness:
      return std::sqrt(k);
    default:
      return 1;
  }
}

PathProblem path_problem_of(const NetworkSystem& system, const Routes& routes) {
  const Network& network = system.network();
  const std::vector<double> shares = shares_passing(routes);
  PathProblem problem{.popularity = network.popularity,
                      .kind_of = kinds_of_routers(network, routes),
                      .variants = routes.origins(),
                      .visits = sum_of(shares)};
  problem.kinds.resize(std::ranges::max(problem.kind_of) + 1);
  for (std::size_t r = 0; r < routes.routers(); ++r) {
    problem.kinds[problem.kind_of[r]] = {network.policy_of(r), network.capacities[r], shares[r]};
  }
  for (const auto& [one, other] : network.topology.links()) {
    if (routes.origins() == 1 && shares[one] == shares[other]) {
      problem.pair_if_alike(one, other);
    }
  }
  problem.counts = first_of_routers + 3 * problem.kinds.size();
  const std::vector<std::size_t>& clients = network.topology.clients();
  const double edge_routers = std::set(clients.begin(), clients.end()).size();
  problem.requests_to_spread = edge_routers * replies_to_store(network.strategy, problem.visits);
  return problem;
}

/// Three for each router, as `table_of_routers` takes them.
std::vector<double> counts_by_router(const PathProblem& problem, const PathAnswer& answer) {
  std::vector<double> routers(problem.kinds.size());
  for (const std::size_t kind : problem.kind_of) {
    ++routers[kind];
  }
  std::vector<double> counts;
  for (const std::size_t kind : problem.kind_of) {
    for (std::size_t what = 0; what < 3; ++what) {
      counts.push_back(answer.means[first_of_routers + 3 * kind + what] / routers[kind]);
    }
  }
  return counts;
}

}  // namespace

void require_instant_mode(const Network& network) {
  if (network.timing && !network.timing->is_ideal()) {
    throw Refused(
        "only instant mode can be solved; leave out the options of timed mode, or use simulate");
  }
}

std::optional<std::string> why_no_network_approximation(const NetworkSystem& system) {
  const Network& network = system.network();
  const Strategy& strategy = network.strategy;
  const std::string refusal = "the strategy " + strategy.text() + " has no approximation: ";
  if (strategy.learns()) {
    return refusal + "its counters depend on all the requests since the start";
  }
  if (strategy.kind == Strategy::Kind::probcache_power) {
    return refusal + "its caches store too rarely for their times to be found";
  }
  if (strategy.kind == Strategy::Kind::fix && strategy.probability.value() == 0) {
    return refusal + "it never stores a content";
  }
  for (const Cache& cache : system.caches()) {
    if (std::optional<std::string> reason = why_not_followed(cache, network.popularity)) {
      return reason;
    }
    const std::string_view kind = facts_of(cache.policy).kind;
    const bool evicts = cache.capacity > 0 && cache.capacity < network.popularity.requested();
    if (evicts && (kind == "arc" || kind == "sieve")) {
      return std::string(kind) +
             " has no approximation in a network: its lists adapt to the requests, which other "
             "caches have filtered";
    }
  }
  return std::nullopt;
}

std::optional<Reference> by_network_approximation(const Problem<NetworkSystem>& problem) {
  const NetworkSystem& system = problem.system;
  const SolveOptions& options = problem.options;
  require_instant_mode(system.network());
  if (options.all_starts || options.after || options.per_content) {
    throw Refused(
        format_message("a network's approximation gives only its long run; leave out {} and {}",
                       Remedy{"after"}, Remedy{"per-content"}));
  }
  if (const std::optional<std::string> reason = why_no_network_approximation(system)) {
    throw Refused(*reason + "; use simulate");
  }
  const Routes routes(system);
  PathProblem paths = path_problem_of(system, routes);
  paths.path_of = [&](const PathContent& content) {
    return NetworkPath(system.network(), routes, paths, content);
  };
  const PathAnswer answer = follow_and_tune(paths, options);

  const double hit = std::min(answer.means[hit_count], 1.0);
  Solution solution{
      .metrics = {{"hit", hit}, {"server_hit", 1 - hit}, {"hops", answer.means[hop_count]}}};
  const std::vector<double> counts = counts_by_router(paths, answer);
  const std::vector<std::size_t> tiers = system.caching_tiers();
  const std::vector<double> ratios = tier_hit_ratios(system, counts);
  for (std::size_t t = 0; t < tiers.size(); ++t) {
    if (!std::isnan(ratios[t])) {
      solution.metrics.push_back({tier_hit_name(tiers[t]), ratios[t]});
    }
  }
  if (options.per_node) {
    solution.tables = {table_of_routers(system.network(), counts)};
    solution.characteristic_times = answer.times;
  }
  mark_as_approximate(solution);
  if (const std::optional<double> error = error_of_network(system, paths.visits)) {
    solution.measured_error = stated_error(*error + answer.excess_noise);
    solution.measured_errors = {{"hit", *solution.measured_error},
                                {"server_hit", *solution.measured_error}};
  }
  return Reference{.solution = std::move(solution)};
}

}  // namespace cachechain
