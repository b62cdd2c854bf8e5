#include "montecarlo/stream.hpp"

#include <Random123/threefry.h>

#include <algorithm>

namespace cachechain {

void Stream::refill() {
  const threefry4x64_key_t key{{key_[0], key_[1], key_[2], key_[3]}};
  for (std::size_t at = 0; at < buffer_.size(); at += 4) {
    const threefry4x64_ctr_t words = threefry4x64_R(rounds, {{block_++, 0, 0, 0}}, key);
    std::ranges::copy(words.v, buffer_.begin() + at);
  }
  next_ = 0;
}

}  // namespace cachechain
