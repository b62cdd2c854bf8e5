#pragma once

#include <optional>

#include "cachechain/models/layout.hpp"
#include "study/options/settings.hpp"

namespace cachechain {

// The options for routing and a slow origin, which parallel caches and `replay` share.

Option routing_option(Uses used);

/// `--fetch-time` and `--hit-time`. `unit` is the help's sentence on what a plain number means.
std::vector<Option> slow_origin_options(Uses used, const Message& unit);

Routing routing_from(const Settings& settings);

/// Its times are in seconds or, with `in_trace_unit`, in the unit of the trace's times.
std::optional<SlowOrigin> slow_origin_from(const Settings& settings, bool in_trace_unit);

}  // namespace cachechain
