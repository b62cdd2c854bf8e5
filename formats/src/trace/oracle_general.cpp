#include <cstddef>
#include <cstring>
#include <utility>

#include "cachechain/base/errors.hpp"
#include "src/trace/trace_forms.hpp"

namespace cachechain {
namespace {

/// As libCacheSim stores a request, in little-endian order.
struct [[gnu::packed]] OracleRecord {
  std::uint32_t time;
  std::uint64_t id;
  std::uint32_t size;
  /// The place in the trace of the next request for the id.
  std::int64_t next;
};

/// `gap` is the number of bytes that each record has before `next`, beyond an OracleRecord's.
OracleRecord record_at(std::string_view bytes, std::size_t place, std::size_t gap = 0) {
  OracleRecord record{};
  const char* start = &bytes[place * (sizeof record + gap)];
  std::memcpy(&record, start, sizeof record);
  std::int64_t next = 0;
  std::memcpy(&next, start + offsetof(OracleRecord, next) + gap, sizeof next);
  record.next = next;
  return record;
}

/// Whether the bytes make sense as records that have `gap` bytes more before `next` than an
/// OracleRecord has.
bool makes_sense(std::string_view opening, std::size_t gap) {
  const std::size_t records = opening.size() / (sizeof(OracleRecord) + gap);
  std::size_t late = 0;
  std::size_t sized = 0;
  std::size_t near = 0;
  for (std::size_t place = 0; place < records; ++place) {
    const OracleRecord record = record_at(opening, place, gap);
    // Writers mark "never again" in several ways, and some leave the field at 0.
    const bool never = (record.next >= -2 && record.next <= 0) || record.next >= INT64_MAX - 1;
    if (!never && (std::cmp_less_equal(record.next, place) || record.next >> 40 != 0)) {
      return false;
    }
    late += place > 0 && record.time < record_at(opening, place - 1, gap).time ? 1 : 0;
    sized += record.size > 0 ? 1 : 0;
    near += never || std::in_range<std::uint32_t>(record.next) ? 1 : 0;
  }
  // The clocks of real traces step back now and then.
  return 100 * late <= records && 2 * sized > records && 2 * near > records;
}

}  // namespace

bool is_oracle_general(std::string_view opening) { return makes_sense(opening, 0); }

bool is_oracle_general_op_ns(std::string_view opening) {
  constexpr std::size_t operation_and_namespace = 3;
  return makes_sense(opening, operation_and_namespace) && !is_oracle_general(opening);
}

void read_oracle_general(const Pieces& bytes, const Source& source, IdNumbering& ids,
                         Notes& notes) {
  std::uint64_t records = 0;
  std::uint64_t empty = 0;
  std::uint64_t first = 0;
  std::string piece;
  while (bytes(piece)) {
    const std::size_t whole = piece.size() / sizeof(OracleRecord);
    for (std::size_t place = 0; place < whole; ++place) {
      if (const OracleRecord record = record_at(piece, place); record.size != 0) {
        ids.add(record.id);
      } else {
        ++empty;
      }
    }
    first = records == 0 && whole > 0 ? record_at(piece, 0).id : first;
    records += whole;
    piece.erase(0, whole * sizeof(OracleRecord));
  }
  if (!piece.empty()) {
    throw BadInput(
        fmt::format("{} is truncated: record {}, at byte {}, has only {} of its 24 bytes",
                    source.name(), records + 1, records * sizeof(OracleRecord), piece.size()));
  }
  notes.push_back(fmt::format("{}: {} from oracleGeneral records; the first has the id {}.",
                              source.short_name(), counted(records - empty, "request"), first));
  if (empty > 0) {
    notes.push_back(fmt::format("{}: passed over {} of size 0.", source.short_name(),
                                counted(empty, "record")));
  }
}

}  // namespace cachechain
