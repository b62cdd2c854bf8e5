#pragma once

#include <optional>
#include <string>

#include "cachechain/markov/solution.hpp"
#include "cachechain/models/cache_system.hpp"

namespace cachechain {

// The remedies that a refusal suggests for a system without delays. Each names only a verb or
// method that can handle the system, and the options that must then be left out.

/// The error that the system's approximation would state, without solving it. None if it has no
/// approximation, or none whose error was measured, or if it has routing or a slow origin.
std::optional<double> error_of_approximation(const CacheSystem& system);

/// Names the simulators, and an approximation with this measured error.
Message approximation_remedy(double error);

/// The remedy for a catalogue that is too large to list, and which therefore cannot be simulated.
Message remedy_without_list(bool has_approximation);

/// The remedy when the chain is too large.
Message remedy_for(const CacheSystem& system, const SolveOptions& options);

/// Whether `all_starts` can be added to these options.
bool all_starts_are_in_reach(const CacheSystem& system, const SolveOptions& options);

/// The remedy when no formula applies: the chain if it is small, and else `remedy_for`.
Message remedy_by_chain(const CacheSystem& system, const SolveOptions& options);

}  // namespace cachechain
