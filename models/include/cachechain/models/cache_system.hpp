#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "cachechain/models/cache.hpp"
#include "cachechain/models/delays.hpp"
#include "cachechain/models/popularity.hpp"
#include "cachechain/models/start.hpp"

namespace cachechain {

/// Parallel caches that are all sent the same requests, each over its own lossy channel.
class CacheSystem {
 public:
  static constexpr std::size_t max_caches = 1000;

  /// Throws BadInput unless the parts fit together.
  CacheSystem(Popularity popularity, std::vector<Cache> caches, Start start = {},
              std::optional<Delays> delays = {});

  const Popularity& popularity() const { return popularity_; }
  const std::vector<Cache>& caches() const { return caches_; }
  const Start& start() const { return start_; }
  const std::optional<Delays>& delays() const { return delays_; }

  std::size_t contents() const { return popularity_.size(); }
  /// How many contents cache k holds when full: its capacity, or the catalogue if that is less.
  std::size_t slots(std::size_t k) const;
  /// What the caches hold at first, unless the start is random.
  Placement first_placement() const;

 private:
  Popularity popularity_;
  std::vector<Cache> caches_;
  Start start_;
  std::optional<Delays> delays_;
};

}  // namespace cachechain
