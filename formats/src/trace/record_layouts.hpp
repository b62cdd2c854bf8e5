#pragma once

#include <cstring>
#include <string_view>

#include "formats/trace_file.hpp"

namespace cachechain {

/// An unsigned integer in a binary record.
struct RecordField {
  std::size_t offset = 0;
  /// 1, 4 or 8 bytes, or 0 if the format has no such field.
  std::size_t length = 0;

  /// In little-endian order.
  std::uint64_t in(const char* record) const {
    if (length == sizeof(std::uint64_t)) {
      return loaded<std::uint64_t>(record);
    }
    return length == sizeof(std::uint32_t) ? loaded<std::uint32_t>(record)
                                           : loaded<std::uint8_t>(record);
  }

 private:
  template <class Integer>
  Integer loaded(const char* record) const {
    Integer value = 0;
    std::memcpy(&value, record + offset, sizeof value);
    return value;
  }
};

/// Where a binary format has its fields.
struct RecordLayout {
  TraceFormat format = TraceFormat::automatic;
  std::size_t record_bytes = 0;
  RecordField id;
  RecordField time;
  RecordField size;
  RecordField operation;
  RecordField ttl;
  /// The place in the trace of the next request for the id.
  RecordField next;
  bool is_big_endian = false;
  /// What stands before the first record.
  std::size_t header_bytes = 0;
};

/// The layout that `format` names or, if it is automatic, that the first bytes of the file show.
/// None for a text. Throws BadInput if the bytes show another format than the one that is named.
std::optional<RecordLayout> record_layout_for(TraceFormat format, std::string_view opening,
                                              const Source& source);

/// Whether the times are in order and the next accesses lie ahead. True for a format without those.
bool makes_sense_as(const RecordLayout& layout, std::string_view opening);

/// The word for one of libCacheSim's codes of operations, or else the code as a number.
std::string operation_word(std::uint64_t code);

}  // namespace cachechain
