#pragma once

#include "cachechain/validation/verify.hpp"

namespace cachechain {

/// `pass` alone is also true of a check that was never made, or that could have seen nothing.
inline bool tested_and_passed(const Check& check) {
  return check.pass && !check.test.empty() && check.detectable.value_or(0) < 0.5;
}

}  // namespace cachechain
