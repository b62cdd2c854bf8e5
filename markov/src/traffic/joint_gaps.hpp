#pragma once

#include <span>
#include <vector>

#include "models/traffic/traffic.hpp"
#include "src/approximation/stages/table_place.hpp"

namespace cachechain {

/// By class, the share of the requests that the first cache does not answer and some other does.
/// It follows contents through all the caches together, on a path of fixed random numbers.
std::vector<double> saved_by_others(const Traffic& traffic, std::span<const LossyTable> caches);

}  // namespace cachechain
