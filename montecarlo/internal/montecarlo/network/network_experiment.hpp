#pragma once

#include <memory>

#include "models/network/routes.hpp"
#include "montecarlo/alias_table.hpp"
#include "montecarlo/experiment.hpp"

namespace cachechain {

/// What all replications of a network share.
struct NetworkSetup {
  explicit NetworkSetup(const NetworkSystem& described)
      : system(described),
        demand(described.demand()),
        routes(described),
        contents(described.network().popularity.probabilities()) {}

  /// The origins of so many contents in one replication. More contents leave the first ones' as
  /// they were.
  std::vector<std::uint32_t> draw_origins(const Streams& streams, std::size_t catalogue) const;

  NetworkSystem system;
  Demand demand;
  Routes routes;
  AliasTable contents;
};

/// An experiment with the metrics, the effort and the table "nodes" of both modes, but no `run`.
/// The first counts are "requests", "hits" and "server_hits".
Experiment network_experiment(const NetworkSetup& setup, std::string engine);

/// Appends the tiers' hit ratios, which follow `byte_miss`, from the routers' counts in the
/// details.
void add_tier_hits(const NetworkSystem& system, Replication& replication);

/// What sizes, expiry and invalidations add to an experiment that has its metrics and its `run`.
void allow_for_workload(const NetworkSetup& setup, Experiment& experiment);

/// Instant mode.
Experiment instant_network_experiment(const NetworkSystem& system);

}  // namespace cachechain
