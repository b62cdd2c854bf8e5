#pragma once

#include <vector>

#include "markov/chain/builder.hpp"
#include "src/delays/in_flight.hpp"

namespace cachechain {

/// What a request that arrives in each state can expect. Poisson arrivals see the long-run
/// distribution, so these are rewards whose means are the metrics.
struct Outlook {
  std::vector<double> response_time;
  std::vector<double> fallback;
  double error = 0;
  /// The most roundings in one state's values, which are sums over its events and contents.
  double roundings = 0;
};

/// For the chain of `in_flight_model`, and the log that building it has filled.
Outlook outlook_of(const Chain<double>& chain, const ProtocolLog& log, const CacheSystem& system,
                   const SharedTiers& tiers, const SolveOptions& options);

}  // namespace cachechain
