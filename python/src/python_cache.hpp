#pragma once

#include <nanobind/nanobind.h>

#include "cachechain/validation/cache_audit.hpp"

namespace cachechain {

/// Calls `make`, which must outlive the result, and its caches from any thread.
MakeCache cache_maker_of(nanobind::handle make);
/// The same, where that function also takes the keywords `time`, `op` and `size`.
MakeEventCache event_cache_maker_of(nanobind::handle make);

}  // namespace cachechain
