#pragma once

#include <vector>

#include "markov/alike/tiers.hpp"

namespace cachechain {

/// A cache that may come to name any so many contents.
struct Filling {
  bool ordered = true;
  std::size_t named = 0;
};

/// About in how many ways the caches can be filled from the first `among` names, and each of those
/// be given one of `forms` notes, if renamings count as one. The same input gives the same figure.
double merged_fillings(const Tiers& tiers, std::size_t among, const std::vector<Filling>& caches,
                       double forms = 1);

}  // namespace cachechain
