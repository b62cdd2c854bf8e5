#pragma once

#include <optional>
#include <string>

#include "cachechain/models/network_system.hpp"

namespace cachechain {

/// Throws Refused for a network in timed mode.
void require_instant_mode(const Network& network);

/// Why the strategy or a policy has no approximation in a network, as a clause. None if all have.
std::optional<std::string> why_no_network_approximation(const NetworkSystem& system);

}  // namespace cachechain
