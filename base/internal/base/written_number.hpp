#pragma once

#include <cstddef>

#include "cachechain/base/number.hpp"

namespace cachechain {

// How precise a number claims to be, by the way in which it was written. A percentage, or any
// quotient by a power of ten, counts as the decimal that it stands for.

/// One unit in a decimal's last place, as 0.01 for 0.25 or 25%. It is 0 for an integer or any other
/// quotient, which have no last place.
double last_place_of(const Number& number);

/// As 2 for 0.025, and 3 for 0.250. It is 0 where `last_place_of` is.
std::size_t significant_digits_of(const Number& number);

}  // namespace cachechain
