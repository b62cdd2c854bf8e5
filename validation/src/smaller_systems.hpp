#pragma once

#include <algorithm>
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

/// Solves the system within a limit of about a second, and adds it if that succeeds.
template <class System>
bool add_if_solved(Smaller<System> smaller, SolveOptions options,
                   std::vector<Smaller<System>>& found) {
  constexpr std::uint64_t most_smaller_states = 60'000;
  options.max_states = std::min(options.max_states, most_smaller_states);
  options.per_content = false;
  try {
    smaller.reference = reference_for(smaller.system, options);
  } catch (const Refused&) {
    return false;
  } catch (const NoAnswer&) {
    return false;
  }
  found.push_back(std::move(smaller));
  return true;
}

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
