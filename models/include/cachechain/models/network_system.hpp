#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cachechain/models/cache.hpp"
#include "cachechain/models/demand.hpp"
#include "cachechain/models/popularity.hpp"
#include "cachechain/models/topology.hpp"

namespace cachechain {

/// Which of the caches that missed store the reply.
struct Strategy {
  enum class Kind {
    lce,
    fix,
    lcd,
    betweenness,
    probcache,
    probcache_power,
    rankcache,
    rankcache_stores
  };

  Kind kind = Kind::lce;
  /// For `fix`.
  Probability probability = 1;

  /// As `--strategy` spells it, such as "fix:0.3".
  static Strategy parse(std::string_view text);
  std::string text() const;
  /// Whether it keeps counters, which no finite chain can hold.
  bool learns() const { return kind == Kind::rankcache || kind == Kind::rankcache_stores; }
};

/// Timed mode, in seconds and bits. docs/network.md says where each default comes from.
struct Timing {
  /// Poisson requests for contents, per client.
  double request_rate = 80;
  /// The mean of each content's geometric number of chunks.
  double chunks = 100;
  double chunk_bytes = 1024;
  double interest_bytes = 100;
  /// Chunks that one request asks for at a time.
  std::uint32_t pipeline = 16;
  /// Each link's delay is drawn uniformly between these, once per replication.
  double least_delay = 0.01;
  double most_delay = 0.1;
  /// May be infinite.
  double link_rate = 1e10;
  /// Packets that may wait for a link, each way.
  std::uint32_t queue = 50;
  double bit_error_rate = 1e-6;
  double timeout = 2;
  std::uint32_t retries = 8;

  /// One chunk per content, no delay and no loss: the same long run as instant mode.
  static Timing ideal();
  bool is_ideal() const;
};

struct Network {
  Topology topology = Topology::path(2);
  Popularity popularity = Popularity::uniform(5);
  Policy policy = Policy::lru;
  /// In contents: one for all routers, or one for each. A router with 0 has no cache.
  std::vector<std::uint64_t> capacities{2};
  Strategy strategy;
  /// The router next to the origin. Without one, each content is placed at a random router. A path,
  /// a tree or a stack of tiers has its own origin.
  std::optional<std::size_t> origin;
  /// Between RankCache's updates: requests, or seconds in timed mode. By default 15 s, which is
  /// 1,200 requests per client.
  std::optional<double> rank_interval;
  /// None for instant mode.
  std::optional<Timing> timing;
  /// As in a Demand and a Cache. In timed mode each chunk has its content's size. The expiry is
  /// that of every router, and in instant mode each client makes one request per unit of time.
  std::vector<Bytes> sizes = {};
  Probability invalidations = 0;
  Expiry expiry = {};
  /// As in a Demand. They need instant mode.
  std::shared_ptr<const Traffic> traffic = {};
  std::shared_ptr<const RecordedTrace> trace = {};

  /// One for each router, in place of `policy`. It may be empty.
  std::vector<Policy> policies = {};

  Policy policy_of(std::size_t router) const {
    return policies.empty() ? policy : policies[router];
  }
};

/// A network whose parts are known to fit together. Cheap to copy.
class NetworkSystem {
 public:
  explicit NetworkSystem(Network network);

  /// It has a capacity for each router, and a rank interval.
  const Network& network() const { return *network_; }
  /// The cache of each router, as if it stood alone.
  std::vector<Cache> caches() const;

  /// The tiers that have a cache, counted from 0. Each has a hit ratio among the metrics.
  std::vector<std::size_t> caching_tiers() const;

  /// How many contents a router's cache holds when full.
  std::size_t slots(std::size_t router) const;
  bool spreads_contents() const;
  /// Of all the clients together.
  Demand demand() const;
  Features features() const;

 private:
  std::shared_ptr<const Network> network_;
};

}  // namespace cachechain
