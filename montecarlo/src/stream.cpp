#include "montecarlo/stream.hpp"

// Random123 refuses a processor that is not on its list, though Threefry is plain integer
// arithmetic. So WebAssembly passes for a listed processor that has no code of its own there.
#ifdef __wasm__
#define __s390x__
#include <Random123/threefry.h>
#undef __s390x__
#else
#include <Random123/threefry.h>
#endif

namespace cachechain {

namespace {

// The blocks do not depend on each other, so with vectors the compiler makes four or eight at once.
#ifdef __x86_64__
[[gnu::target_clones("arch=x86-64-v4", "avx2", "default")]]
#endif
void make_blocks(StreamKey words, std::uint64_t first, std::uint64_t* out, std::size_t blocks) {
  const threefry4x64_key_t key{{words[0], words[1], words[2], words[3]}};
  for (std::size_t block = 0; block < blocks; ++block) {
    const threefry4x64_ctr_t made = threefry4x64_R(Stream::rounds, {{first + block, 0, 0, 0}}, key);
    for (std::size_t word = 0; word < 4; ++word) {
      out[4 * block + word] = made.v[word];
    }
  }
}

}  // namespace

void Stream::refill() {
  make_blocks(key_, block_, buffer_.data(), buffer_.size() / 4);
  block_ += buffer_.size() / 4;
  next_ = 0;
}

}  // namespace cachechain
