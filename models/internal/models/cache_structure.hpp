#pragma once

#include <string>
#include <vector>

#include "models/assumptions.hpp"

namespace cachechain {

/// Cache k never changes: it has no room, or it neither stores nor loses a content. It stores none
/// if it is static or no request reaches it.
bool is_frozen(const CacheSystem& system, std::size_t k);
/// Cache k comes to hold every content that is ever requested from it. With sizes, expiry or
/// invalidations none is known to.
bool is_saturated(const CacheSystem& system, std::size_t k);
/// Cache k is not known to be either, so it may go on replacing contents for ever.
bool is_churning(const CacheSystem& system, std::size_t k);
/// Cache k is FIFO with all the requested contents but one, so it keeps their cyclic order.
bool keeps_cyclic_order(IrmSystem system, std::size_t k);

/// Cache k can change, and its states cannot be counted.
bool needs_search(const CacheSystem& system, std::size_t k);
bool some_churn_needs_search(const CacheSystem& system);

/// Cache k churns, and is not known to come to one state from any other.
bool may_keep_start(IrmSystem system, std::size_t k);
/// True where the churning caches provably have one closed class; docs/methods.md has the proof.
bool forgets_start(IrmSystem system);
/// Whether the start draws what some frozen cache keeps for ever.
bool draws_frozen_contents(const CacheSystem& system);
/// Whether two runs from the system's own start might settle on different long-run values.
bool may_end_in_different_classes(IrmSystem system);

/// Whether expiry or invalidations can empty all the caches from any state, and their policies then
/// remember nothing. Such a system has one closed class.
bool can_become_empty(const CacheSystem& system);

/// The first policy that is a user's own.
std::optional<Policy> own_rule_in(const CacheSystem& system);

/// "cache_hit_1" for k = 0.
std::string cache_hit_name(std::size_t k);

}  // namespace cachechain
