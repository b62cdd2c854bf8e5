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

class OracleGeneralReader final : public IdReader {
 public:
  OracleGeneralReader(Pieces bytes, Source source)
      : bytes_(std::move(bytes)), source_(std::move(source)) {}

  bool read(IdNumbering& ids) override {
    while (!ids.has_batch() && bytes_(piece_)) {
      const std::size_t whole = piece_.size() / sizeof(OracleRecord);
      for (std::size_t place = 0; place < whole; ++place) {
        if (const OracleRecord record = record_at(piece_, place); record.size != 0) {
          ids.add(record.id);
        } else {
          ++empty_;
        }
      }
      if (records_ == 0 && whole > 0) {
        first_id_ = record_at(piece_, 0).id;
      }
      records_ += whole;
      piece_.erase(0, whole * sizeof(OracleRecord));
    }
    if (!ids.has_batch() && !piece_.empty()) {
      throw BadInput(fmt::format(
          "{} is truncated: record {}, at byte {}, has only {} of its 24 bytes", source_.name(),
          records_ + 1, records_ * sizeof(OracleRecord), piece_.size()));
    }
    return ids.has_batch();
  }

  void report(std::size_t /*distinct*/, Notes& notes) override {
    notes.emplace_back(fmt::format("{}: {} from oracleGeneral records; the first has the id {}.",
                                   source_.short_name(), counted(records_ - empty_, "request"),
                                   first_id_));
    if (empty_ > 0) {
      notes.emplace_back(fmt::format("{}: passed over {} of size 0.", source_.short_name(),
                                     counted(empty_, "record")));
    }
  }

 private:
  Pieces bytes_;
  Source source_;
  /// What has been read of the next record.
  std::string piece_;
  std::uint64_t records_ = 0;
  std::uint64_t empty_ = 0;
  std::uint64_t first_id_ = 0;
};

}  // namespace

bool is_oracle_general(std::string_view opening) { return makes_sense(opening, 0); }

bool is_oracle_general_op_ns(std::string_view opening) {
  constexpr std::size_t operation_and_namespace = 3;
  return makes_sense(opening, operation_and_namespace) && !is_oracle_general(opening);
}

std::unique_ptr<IdReader> oracle_general_reader(Pieces bytes, const Source& source) {
  return std::make_unique<OracleGeneralReader>(std::move(bytes), source);
}

}  // namespace cachechain
