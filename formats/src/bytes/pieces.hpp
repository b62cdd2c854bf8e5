#pragma once

#include <cstdint>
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

/// Everything that is left. Refuses more than `most` bytes.
std::string whole_of(const Pieces& pieces, std::size_t most, const std::string& name);

/// The bytes with any gzip, xz, bzip2, zstd or zip taken off. Other containers are refused by name.
Pieces unpacked_bytes(const Source& source);

// Each checks its format's sums, and refuses a damaged or truncated file.
Pieces from_gzip(Pieces packed, const std::string& name);
Pieces from_zstd(Pieces packed, const std::string& name);
Pieces from_bzip2(Pieces packed, const std::string& name);
Pieces from_xz(Pieces packed, const std::string& name);
Pieces from_zip(Pieces packed, const std::string& name);

/// Gives `visit` the path and the bytes of each file in a zip, for as long as it returns true.
void for_each_member(Pieces packed, const std::string& name,
                     const std::function<bool(const std::string&, const Pieces&)>& visit);

/// Whether a file in a zip is one that Office, OpenDocument or Apple's Numbers keep in a document.
bool is_part_of_document(std::string_view path);

enum class ZipKind : std::uint8_t { none, archive, document };

/// Reads the start of the source, which must therefore not be a pipe.
ZipKind zip_kind_of(const Source& source);

}  // namespace cachechain
