#pragma once

#include <nlohmann/json_fwd.hpp>

namespace cachechain {

/// Declared here for headers. Code that builds or reads JSON includes json.hpp.
using Json = nlohmann::ordered_json;

}  // namespace cachechain
