#pragma once

#include <span>

#include "formats/source.hpp"

namespace cachechain {

constexpr std::size_t piece_bytes = 1 << 18;

/// Refuses a file that is over the limit for what is held whole, or that would need too much
/// memory.
void require_room(const std::string& name, double size, double memory);

/// From a function that fills the start of a buffer and returns how much, which is 0 at the end.
Pieces pieces_from(std::function<std::size_t(std::span<char>)> read);

/// The next piece, which `pieces` will then give again.
std::string peek(Pieces& pieces);

/// The bytes with any gzip, xz, bzip2, zstd or zip taken off. Other containers are refused by name.
Pieces unpacked_bytes(const Source& source);

// Each checks its format's sums, and refuses a damaged or truncated file.
Pieces from_gzip(Pieces packed, const std::string& name);
Pieces from_zstd(Pieces packed, const std::string& name);
Pieces from_bzip2(Pieces packed, const std::string& name);
Pieces from_xz(Pieces packed, const std::string& name);
Pieces from_zip(Pieces packed, const std::string& name);

}  // namespace cachechain
