#pragma once

#include <cstdint>

namespace cachechain {

/// A small and quick generator of random bits, which can start from any state: SplitMix64, with
/// the constants of Steele, Lea and Flood (2014) and Stafford.
struct SplitMix {
  std::uint32_t bits() {
    std::uint64_t mixed = state += 0x9E3779B97F4A7C15;
    mixed = (mixed ^ mixed >> 30) * 0xBF58476D1CE4E5B9;
    return (mixed ^ mixed >> 27) * 0x94D049BB133111EB >> 32;
  }

  std::uint64_t state = 0;
};

}  // namespace cachechain
