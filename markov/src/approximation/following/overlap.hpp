#pragma once

#include <functional>

#include "src/approximation/following/followed_cache.hpp"

namespace cachechain {

/// The overlap of two caches (see pushes.hpp). They push together at a request that reaches and
/// misses both, and how often that is depends on the overlap: `absent_from_both` says how. Throws
/// NoAnswer if no overlap is found that gives itself back.
double overlap_of(const FollowedCache& one, const FollowedCache& other, CatalogueNodes nodes,
                  const std::function<AtNodes(double overlap)>& absent_from_both);

}  // namespace cachechain
