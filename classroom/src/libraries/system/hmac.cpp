#include "src/hmac.hpp"

#include <nettle/hmac.h>
#include <nettle/version.h>

namespace cachechain {

Digest hmac_sha256(std::string_view key, std::string_view message) {
  const auto octets = [](std::string_view text) {
    return reinterpret_cast<const std::uint8_t*>(text.data());
  };
  Digest digest{};
  hmac_sha256_ctx context{};
  hmac_sha256_set_key(&context, key.size(), octets(key));
  hmac_sha256_update(&context, message.size(), octets(message));
#if NETTLE_VERSION_MAJOR >= 4
  hmac_sha256_digest(&context, digest.data());
#else
  hmac_sha256_digest(&context, digest.size(), digest.data());
#endif
  return digest;
}

}  // namespace cachechain
