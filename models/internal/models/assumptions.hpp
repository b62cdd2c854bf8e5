#pragma once

#include <string>
#include <string_view>

#include "cachechain/base/message.hpp"
#include "cachechain/models/cache_system.hpp"

namespace cachechain {

/// What a workload can add to the independent reference model.
inline constexpr Features workload_features{Feature::sizes, Feature::invalidations,
                                            Feature::expiry};

/// What every simulator without delays covers.
inline constexpr Features simulated_features{Feature::sizes, Feature::invalidations,
                                             Feature::expiry, Feature::traffic, Feature::trace};

inline bool has_workload_features(Features features) {
  return features.has(Feature::sizes) || features.has(Feature::invalidations) ||
         features.has(Feature::expiry);
}

/// Whether requests are routed, or wait for a slow origin.
inline bool has_layout_features(Features features) {
  return features.has(Feature::routing) || features.has(Feature::slow_origin);
}

/// As "sizes and expiry": the features that are `wanted` but not `covered`.
std::string uncovered(Features wanted, Features covered);

/// Every method says which features it covers. This throws Refused if a system has any other.
/// `method` is a name such as "the event simulator".
void require_covered(std::string_view method, Features covered, Features wanted,
                     const Message& remedy = "");

/// Throws Refused if fitted traffic or a trace gives the system's requests.
inline void require_catalogue(const CacheSystem& system) { static_cast<void>(system.popularity()); }

/// A view of a system under the independent reference model: independent requests for contents of
/// one size, which leave a cache only by eviction. A formula or a shortcut that assumes this takes
/// the view in place of the system, and so can never be given any other.
class IrmSystem {
 public:
  /// Throws Refused for any other system. The system must outlive the view.
  IrmSystem(const CacheSystem& system) : system_(&system) {
    if (!covered.covers(system.features())) {
      require_covered("a formula for independent requests", covered, system.features());
    }
  }

  const CacheSystem& whole() const { return *system_; }
  operator const CacheSystem&() const { return whole(); }

  const Popularity& popularity() const { return system_->popularity(); }
  const std::vector<Cache>& caches() const { return system_->caches(); }
  const Start& start() const { return system_->start(); }
  std::size_t contents() const { return system_->contents(); }
  std::size_t slots(std::size_t k) const { return system_->slots(k); }

 private:
  static constexpr Features covered{Feature::delays};

  const CacheSystem* system_;
};

}  // namespace cachechain
