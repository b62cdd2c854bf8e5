#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "cachechain/base/errors.hpp"
#include "src/bytes/pieces.hpp"

namespace cachechain {
namespace {

using namespace std::string_view_literals;

struct Container {
  std::string_view name;
  std::string_view signature;
  std::size_t offset = 0;
};

constexpr std::array containers{Container{"an Excel workbook", "\xD0\xCF\x11\xE0"},
                                Container{"a Parquet file", "PAR1\x15"},
                                Container{"an Arrow or Feather file", "ARROW1\0"sv},
                                Container{"an HDF5 file", "\x89HDF"},
                                Container{"a MATLAB file", "MAT-file", 11},
                                Container{"a NumPy array", "\x93NUMPY"},
                                Container{"a Python pickle", "\x80\x04\x95"},
                                Container{"a Python pickle", "\x80\x05\x95"},
                                Container{"an R data file", "X\n\0\0\0"sv},
                                Container{"an R data file", "RDX3\nX\n"},
                                Container{"an R data file", "RDX2\nX\n"},
                                Container{"an SQLite database", "SQLite format 3\0"sv},
                                Container{"a PDF document", "%PDF-"},
                                Container{"an RTF document", "{\\rtf1"},
                                Container{"a tar archive", "ustar\0"sv, 257},
                                Container{"a tar archive", "ustar  \0"sv, 257},
                                Container{"a 7z archive", "7z\xBC\xAF\x27\x1C"},
                                Container{"a RAR archive", "Rar!\x1A\x07"},
                                Container{"packed with LZ4", "\x04\x22\x4D\x18"}};

bool has_at(std::string_view bytes, std::size_t offset, std::string_view signature) {
  return bytes.substr(std::min(offset, bytes.size())).starts_with(signature);
}

/// Null if the bytes are not packed.
auto* unpacker_for(std::string_view bytes) {
  Pieces (*unpacker)(Pieces, const std::string&) = nullptr;
  // Parallel packers of zstd put a skippable frame first.
  const bool skippable = has_at(bytes, 1, "\x2A\x4D\x18") && (bytes[0] & 0xF0) == 0x50;
  const bool bzip2 = bytes.starts_with("BZh") &&
                     (has_at(bytes, 4, "1AY&SY") || has_at(bytes, 4, "\x17\x72\x45\x38\x50\x90"));
  if (bytes.starts_with("\x1F\x8B\x08")) {
    unpacker = from_gzip;
  } else if (bytes.starts_with("\x28\xB5\x2F\xFD") || skippable) {
    unpacker = from_zstd;
  } else if (bytes.starts_with("\xFD\x37zXZ")) {
    unpacker = from_xz;
  } else if (bzip2) {
    unpacker = from_bzip2;
  } else if (bytes.starts_with("PK\3\4")) {
    unpacker = from_zip;
  }
  return unpacker;
}

}  // namespace

bool is_part_of_document(std::string_view path) {
  constexpr std::array folders{"_rels/", "docProps/", "xl/", "word/", "customXml/", "Index/"};
  constexpr std::array endings{".xml", ".rels", ".bin", ".iwa"};
  return path == "[Content_Types].xml" || path == "mimetype" ||
         (std::ranges::any_of(folders, [&](auto folder) { return path.starts_with(folder); }) &&
          std::ranges::any_of(endings, [&](auto ending) { return path.ends_with(ending); }));
}

ZipKind zip_kind_of(const Source& source) {
  Pieces pieces = stored_bytes(source);
  if (unpacker_for(peek(pieces)) != from_zip) {
    return ZipKind::none;
  }
  ZipKind kind = ZipKind::archive;
  for_each_member(pieces, source.name(), [&](const std::string& path, const Pieces& /*bytes*/) {
    kind = is_part_of_document(path) ? ZipKind::document : ZipKind::archive;
    // A document may begin with its pictures.
    return kind == ZipKind::archive && path.find("/media/") != std::string::npos;
  });
  return kind;
}

Pieces unpacked_bytes(const Source& source) {
  constexpr int most_layers = 3;
  Pieces pieces = stored_bytes(source);
  for (int layers = 0; layers <= most_layers; ++layers) {
    const std::string opening = peek(pieces);
    for (const auto& [name, signature, offset] : containers) {
      if (has_at(opening, offset, signature)) {
        throw BadInput(
            fmt::format("{} is {}; take the data out as CSV or plain text", source.name(), name));
      }
    }
    auto* unpack = unpacker_for(opening);
    if (unpack == nullptr) {
      return pieces;
    }
    pieces = unpack(std::move(pieces), source.name());
  }
  throw BadInput(fmt::format("{} is packed more than {} times", source.name(), most_layers));
}

}  // namespace cachechain
