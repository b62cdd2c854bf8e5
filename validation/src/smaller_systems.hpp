#pragma once

#include <string>
#include <vector>

#include "cachechain/models/cache_system.hpp"
#include "cachechain/models/network_system.hpp"
#include "cachechain/models/vod_system.hpp"
#include "markov/reference.hpp"

namespace cachechain {

/// A system like one that is too large, with its exact answer.
template <class System>
struct Smaller {
  /// How it differs, as "--contents 8 --capacity 3".
  std::string change;
  System system;
  Reference reference;
};

// The nearest that are solved in about a second. There are none if size is not what stands in the
// way.
std::vector<Smaller<CacheSystem>> smaller_systems(const CacheSystem& system,
                                                  const SolveOptions& options);
std::vector<Smaller<VodSystem>> smaller_systems(const VodSystem& system,
                                                const SolveOptions& options);
std::vector<Smaller<NetworkSystem>> smaller_systems(const NetworkSystem& system,
                                                    const SolveOptions& options);

/// The system's own reference. If that is refused it is none, and `smaller` is filled; if there are
/// no smaller systems either, the refusal is passed on.
template <class System>
std::optional<Reference> reference_or_smaller(const System& system, const SolveOptions& options,
                                              std::vector<Smaller<System>>& smaller) {
  try {
    return reference_for(system, options);
  } catch (const Refused&) {
    if (!options.fractions && options.method != Method::formula) {
      smaller = smaller_systems(system, options);
    }
    if (smaller.empty()) {
      throw;
    }
    return std::nullopt;
  }
}

}  // namespace cachechain
