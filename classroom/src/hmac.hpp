#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace cachechain {

using Digest = std::array<std::uint8_t, 32>;

Digest hmac_sha256(std::string_view key, std::string_view message);

}  // namespace cachechain
