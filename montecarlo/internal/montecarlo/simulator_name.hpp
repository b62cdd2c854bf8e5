#pragma once

#include <string>

namespace cachechain {

/// What a reader sees in place of an engine's key: "step simulator" for "montecarlo". JSON, CSV and
/// options keep the key. Any other word, such as an audit's "program", is returned as it is.
std::string simulator_name(const std::string& engine);

}  // namespace cachechain
