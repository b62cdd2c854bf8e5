#include "src/hmac.hpp"

#include <algorithm>

#include "base/browser.hpp"

namespace cachechain {

Digest hmac_sha256(std::string_view key, std::string_view message) {
  Digest digest{};
  std::ranges::copy(ask_browser("hmacSha256", key, message), digest.begin());
  return digest;
}

}  // namespace cachechain
