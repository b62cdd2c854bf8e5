#pragma once

#include "formats/output/json_fwd.hpp"

namespace cachechain {

// What the page can ask of the engine. web/src/engine/types.ts describes each request and reply.

/// A verb on a scenario, as from Python.
Json call_run(const Json& request);
/// A command line.
Json call_command(const Json& request);
/// For building forms: the options that describe each system to `solve`, and those of `replay`.
Json call_options(const Json& request);
/// What each single request does to a system.
Json call_walk(const Json& request);

}  // namespace cachechain
