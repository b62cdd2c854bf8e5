#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

#include "cachechain/models/cache.hpp"
#include "cachechain/models/delays.hpp"
#include "cachechain/models/demand.hpp"
#include "cachechain/models/layout.hpp"
#include "cachechain/models/start.hpp"

namespace cachechain {

/// Parallel caches, each behind its own lossy channel. All are sent every request, unless a routing
/// says otherwise. Cheap to copy.
class CacheSystem {
 public:
  static constexpr std::size_t max_caches = 1000;

  /// Throws BadInput unless the parts fit together.
  CacheSystem(Popularity popularity, std::vector<Cache> caches, Start start = {},
              std::optional<Delays> delays = {});

  // The same system with one part replaced, and all the others kept. These throw BadInput too.
  CacheSystem with_demand(Demand demand) const;
  CacheSystem with_popularity(Popularity popularity) const;
  CacheSystem with_caches(std::vector<Cache> caches) const;
  CacheSystem with_caches(std::vector<Cache> caches, Start start) const;
  CacheSystem with_start(Start start) const;
  CacheSystem with_delays(std::optional<Delays> delays) const;
  CacheSystem with_routing(Routing routing) const;
  /// A system has delays or a slow origin, and not both.
  CacheSystem with_slow_origin(std::optional<SlowOrigin> origin) const;

  const Demand& demand() const { return *demand_; }
  /// Throws Refused if the demand has no catalogue. So do `contents` and `slots`.
  const Popularity& popularity() const {
    if (!demand_->has_catalogue()) [[unlikely]] {
      refuse_without_catalogue();
    }
    return demand_->popularity;
  }
  const std::vector<Cache>& caches() const { return *caches_; }
  const Start& start() const { return *start_; }
  const std::optional<Delays>& delays() const { return delays_; }
  Routing routing() const { return routing_; }
  const std::optional<SlowOrigin>& slow_origin() const { return slow_origin_; }

  /// The number of contents, for work that goes through them. It throws Refused if they are too
  /// many to list, which `popularity().size()` does not.
  std::size_t contents() const;
  /// Requests per unit of time.
  Number request_rate() const;
  /// The most contents that cache k holds: its capacity, or the catalogue if that is less. With
  /// sizes it may hold far fewer.
  std::size_t slots(std::size_t k) const;
  /// What the caches hold at first, unless the start is random. Under `Routing::hash` a static
  /// cache holds the most popular of its own contents.
  Placement first_placement() const;
  Features features() const;

 private:
  void set_caches(std::vector<Cache> caches, Start start);
  void check_start() const;
  void check_delays() const;
  [[noreturn]] void refuse_without_catalogue() const;

  std::shared_ptr<const Demand> demand_;
  std::shared_ptr<const std::vector<Cache>> caches_;
  Features features_of_caches_;
  std::shared_ptr<const Start> start_;
  std::optional<Delays> delays_;
  Routing routing_ = Routing::all;
  std::optional<SlowOrigin> slow_origin_;
};

}  // namespace cachechain
