#pragma once

#include <cmath>

#include "src/formulas/catalogue.hpp"

namespace cachechain {

/// The probability that a content is held, given x = its request rate times the time T.
inline double lru_occupancy(double x) { return -std::expm1(-x); }
inline double random_occupancy(double x) { return x / (1 + x); }

/// The T with Σ lru_occupancy(q_i T) = `held`, which is less than the number of requested contents.
/// Throws NoAnswer if the root that was found does not satisfy the equation.
double lru_characteristic_time(CatalogueNodes nodes, double held);

}  // namespace cachechain
