#pragma once

#include <string>

#include "cachechain/base/results.hpp"
#include "cachechain/models/network_system.hpp"
#include "formats/output/cautions.hpp"

namespace cachechain {

/// Graphviz, with each router shaded by its hit ratio in a result's table "nodes".
std::string network_as_dot(const NetworkSystem& system, const Table& nodes,
                           const Cautions& cautions);

}  // namespace cachechain
