#pragma once

#include <string>

#include "formats/output/json_fwd.hpp"

namespace cachechain {

/// CRC-32 of the values in a model's JSON, but for its checksum. It does not depend on the order of
/// an object's members or on how a number is spelled, so a tool may reformat the file.
std::string model_checksum(const Json& model);

}  // namespace cachechain
