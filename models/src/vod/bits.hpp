#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>

namespace cachechain {

inline void flip_bit(std::span<std::uint64_t> bits, std::size_t at) {
  bits[at / 64] ^= std::uint64_t{1} << at % 64;
}
inline bool bit_at(std::span<const std::uint64_t> bits, std::size_t at) {
  return (bits[at / 64] >> at % 64 & 1) != 0;
}
/// Without a branch. Returns whether that changed the bit.
inline bool set_bit_if(std::span<std::uint64_t> bits, std::size_t at, bool condition) {
  const std::uint64_t added = static_cast<std::uint64_t>(condition) << at % 64 & ~bits[at / 64];
  bits[at / 64] |= added;
  return added != 0;
}

/// The first place in [from, end) whose bit is `wanted`, or `end`.
inline std::size_t next_bit(std::span<const std::uint64_t> bits, bool wanted, std::size_t from,
                            std::size_t end) {
  for (; from < end; from = from / 64 * 64 + 64) {
    if (const std::uint64_t word = (wanted ? bits[from / 64] : ~bits[from / 64]) >> from % 64;
        word != 0) {
      return std::min(from + std::countr_zero(word), end);
    }
  }
  return end;
}

}  // namespace cachechain
