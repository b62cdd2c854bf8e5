#pragma once

#include <vector>

#include "models/network/routes.hpp"

namespace cachechain {

/// By router, the share of the requests that would pass it if no cache held anything.
std::vector<double> shares_passing(const Routes& routes);

/// Numbers the routers from 0 so that those with one number have the same figures by symmetry. With
/// spread origins each has its own.
std::vector<std::size_t> kinds_of_routers(const Network& network, const Routes& routes);

}  // namespace cachechain
