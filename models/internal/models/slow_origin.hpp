#pragma once

#include "cachechain/models/layout.hpp"

namespace cachechain {

/// These throw BadInput, with the range, for a value outside it.
void check_law(const DelayLaw& law);
void check_slow_origin(const SlowOrigin& origin);

/// The mean time that a fetch has left when a Poisson request finds it under way: E[D²] / (2 E[D]).
double mean_time_left(const SlowOrigin& origin);

}  // namespace cachechain
