#include "cachechain/models/network_system.hpp"

#include <fmt/format.h>

#include <cmath>

#include "base/messages.hpp"
#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "cachechain/models/demand.hpp"
#include "models/workload.hpp"

namespace cachechain {
namespace {

const std::vector<std::string>& strategy_names() {
  static const std::vector<std::string> names{"lce",       "fix",
                                              "lcd",       "betweenness",
                                              "probcache", "probcache-power",
                                              "rankcache", "rankcache-stores"};
  return names;
}

void check_range(std::string_view name, double value, double least, double most) {
  if (!(value >= least && value <= most)) {
    throw BadInput(format_message("{} is {}, and must be from {} to {}", Remedy{std::string(name)},
                                  value, least, most));
  }
}

void check_timing(const Timing& timing, std::size_t contents) {
  check_range("request-rate", timing.request_rate, 1e-3, 1e9);
  check_range("chunks", timing.chunks, 1, std::max(1.0, std::min(1e6, 1e9 / contents)));
  check_range("chunk-bytes", timing.chunk_bytes, 1, 1e12);
  check_range("interest-bytes", timing.interest_bytes, 1, 1e12);
  check_range("pipeline", timing.pipeline, 1, 1e6);
  check_range("link-delay", timing.least_delay, 0, timing.most_delay);
  check_range("link-delay", timing.most_delay, 0, 1e6);
  check_range("link-rate", timing.link_rate, 1, HUGE_VAL);
  check_range("bit-error-rate", timing.bit_error_rate, 0, 1);
  check_range("timeout", timing.timeout, 1e-6, 1e6);
  check_range("retries", timing.retries, 0, 1000);
}

}  // namespace

Strategy Strategy::parse(std::string_view text) {
  const std::vector<std::string> parts = split(text, ':');
  Strategy strategy{.kind = static_cast<Kind>(choose("strategy", parts[0], strategy_names()))};
  if (parts.size() != (strategy.kind == Kind::fix ? 2 : 1)) {
    throw BadInput(in_quotes(text) +
                   " is not a strategy; fix, and only fix, takes a probability, as in fix:0.3");
  }
  if (strategy.kind == Kind::fix) {
    strategy.probability = Probability(Number::parse(parts[1]));
  }
  return strategy;
}

std::string Strategy::text() const {
  return strategy_names()[static_cast<std::size_t>(kind)] +
         (kind == Kind::fix ? ":" + probability.text() : "");
}

Timing Timing::ideal() {
  return {
      .chunks = 1, .least_delay = 0, .most_delay = 0, .link_rate = HUGE_VAL, .bit_error_rate = 0};
}

bool Timing::is_ideal() const {
  return chunks == 1 && most_delay == 0 && std::isinf(link_rate) && bit_error_rate == 0;
}

NetworkSystem::NetworkSystem(Network network) {
  const std::size_t routers = network.topology.routers().size();
  if (network.capacities.size() != 1 && network.capacities.size() != routers) {
    throw BadInput(fmt::format("there are {} capacities for {} routers; give one, or one for each",
                               network.capacities.size(), routers));
  }
  network.capacities.resize(routers, network.capacities.front());
  if (!network.policies.empty() && network.policies.size() != routers) {
    throw BadInput(fmt::format("there are {} policies for {} routers; give one, or one for each",
                               network.policies.size(), routers));
  }
  if (network.origin && !network.topology.next_to_origin().empty()) {
    throw BadInput("a path, a tree or a stack of tiers has its own origin; leave out " +
                   Remedy{"origin"});
  }
  if (network.origin >= routers) {
    throw BadInput(fmt::format("the origin is at router {}, but they are numbered 0 to {}",
                               *network.origin, routers - 1));
  }
  network.popularity.require_listable();
  if (network.timing) {
    check_timing(*network.timing, network.popularity.size());
  }
  network.rank_interval = network.rank_interval.value_or(
      network.timing ? 15 : 1200.0 * network.topology.clients().size());
  check_range("rank-interval", *network.rank_interval, network.timing ? 1e-6 : 1, 1e18);
  check_expiry(network.expiry);
  network_ = std::make_shared<const Network>(std::move(network));
  check_demand(demand());
  const Demand requests = demand();
  std::ranges::for_each(caches(), [&](const Cache& cache) { check_cache_for(requests, cache); });
  if (!demand().has_catalogue() && network_->timing && !network_->timing->is_ideal()) {
    throw Refused(format_message(
        "timed mode takes only independent requests; leave out its options, or give {}",
        Remedy{"popularity"}));
  }
}

std::vector<Cache> NetworkSystem::caches() const {
  std::vector<Cache> caches;
  caches.reserve(network_->capacities.size());
  for (std::size_t r = 0; r < network_->capacities.size(); ++r) {
    caches.push_back({network_->policy_of(r), network_->capacities[r], 1, network_->expiry});
  }
  return caches;
}

std::vector<std::size_t> NetworkSystem::caching_tiers() const {
  const std::vector<std::size_t>& tier_of = network_->topology.tiers();
  std::vector<std::size_t> tiers;
  for (std::size_t r = 0; r < tier_of.size(); ++r) {
    if (network_->capacities[r] > 0 && (tiers.empty() || tiers.back() != tier_of[r])) {
      tiers.push_back(tier_of[r]);
    }
  }
  return tiers;
}

std::size_t NetworkSystem::slots(std::size_t router) const {
  return std::min<std::uint64_t>(network_->capacities[router], network_->popularity.size());
}

Demand NetworkSystem::demand() const {
  const double per_client = network_->timing ? network_->timing->request_rate : 1;
  return {network_->popularity,    network_->sizes,
          network_->invalidations, std::min(per_client * network_->topology.clients().size(), 1e12),
          network_->traffic,       network_->trace};
}

Features NetworkSystem::features() const {
  Features all = demand().features();
  all.add(Cache{.expiry = network_->expiry}.features());
  return all;
}

bool NetworkSystem::spreads_contents() const {
  return !network_->origin && network_->topology.next_to_origin().empty();
}

}  // namespace cachechain
