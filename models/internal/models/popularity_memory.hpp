#pragma once

#include <any>
#include <functional>
#include <string>

#include "cachechain/models/popularity.hpp"

namespace cachechain {

/// Small things that take a pass over the contents, kept with a popularity and all its copies.
class PopularityMemory {
 public:
  /// What `make` gives, or gave for this key. It must not hold the popularity itself.
  static std::any recall(const Popularity& popularity, const std::string& key,
                         const std::function<std::any()>& make);
};

/// Whether all contents have the same probability.
bool is_level(const Popularity& popularity);

}  // namespace cachechain
