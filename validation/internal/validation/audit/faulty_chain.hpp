#pragma once

#include "validation/audit/prediction.hpp"

namespace cachechain {

/// Faults that turn a system without delays into one that no option describes.
struct Misbehaviour {
  /// Random never evicts from this many of its slots.
  std::size_t stuck_slots = 0;
  /// One draw decides whether a request reaches all caches or none.
  bool shared_loss = false;
  /// A lost request changes the cache as if it had arrived.
  bool lost_updates = false;
};

/// The exact long run of the misbehaving caches, whatever their stuck slots hold; none if the chain
/// is too large.
std::optional<Prediction> predict_misbehaving(const CacheSystem& system, const std::string& metric,
                                              Misbehaviour fault);

}  // namespace cachechain
