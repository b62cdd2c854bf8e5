#pragma once

#include <nanobind/nanobind.h>

#include "cachechain/models/cache.hpp"

namespace cachechain {

/// The policy for a `cachechain.Rule`. It does not keep the rule alive.
Policy policy_of_python(nanobind::handle rule);

}  // namespace cachechain
