#include "src/trace/record_layouts.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "cachechain/base/errors.hpp"

namespace cachechain {
namespace {

// libCacheSim's records all start with a time, an id and a size.
constexpr RecordField first_time{0, 4};
constexpr RecordField then_id{4, 8};
constexpr RecordField then_size{12, 4};

constexpr RecordLayout oracle_general_layout{.format = TraceFormat::oracle_general,
                                             .record_bytes = 24,
                                             .id = then_id,
                                             .time = first_time,
                                             .size = then_size,
                                             .next = {16, 8}};
constexpr RecordLayout op_ns_layout{.format = TraceFormat::oracle_general_op_ns,
                                    .record_bytes = 27,
                                    .id = then_id,
                                    .time = first_time,
                                    .size = then_size,
                                    .operation = {16, 1},
                                    .next = {19, 8}};

constexpr std::array<RecordLayout, 6> record_layouts{{
    oracle_general_layout,
    op_ns_layout,
    {.format = TraceFormat::u32le, .record_bytes = 4, .id = {0, 4}},
    {.format = TraceFormat::u32be, .record_bytes = 4, .id = {0, 4}, .is_big_endian = true},
    {.format = TraceFormat::u64le, .record_bytes = 8, .id = {0, 8}},
    {.format = TraceFormat::u64be, .record_bytes = 8, .id = {0, 8}, .is_big_endian = true},
}};

constexpr std::string_view lcs_magic = "\xF0\xDE\xBC\x9A\x78\x56\x34\x12";

/// An lcs file has a header that starts and ends with the magic number. Its version says what the
/// records hold: 2 adds an operation, 3 a longer size and a time to live, and the later ones add
/// fields that are not read.
RecordLayout lcs_layout(std::string_view opening, const Source& source) {
  constexpr std::size_t header_bytes = 8192;
  constexpr std::array<std::size_t, 8> record_bytes{24, 28, 36, 40, 44, 52, 68, 100};
  const bool is_whole = opening.starts_with(lcs_magic) && opening.size() >= header_bytes &&
                        opening.substr(0, header_bytes).ends_with(lcs_magic);
  const std::uint64_t version = is_whole ? RecordField{8, 8}.in(&opening.front()) : 0;
  if (version < 1 || version > record_bytes.size()) {
    throw BadInput(source.name() +
                   " has no complete lcs header of version 1 to 8; if it is an older or newer lcs "
                   "file, convert it to oracleGeneral or CSV");
  }
  RecordLayout layout{.format = TraceFormat::lcs,
                      .record_bytes = record_bytes.at(version - 1),
                      .id = then_id,
                      .time = first_time,
                      .size = then_size,
                      .header_bytes = header_bytes};
  if (version == 2) {
    layout.operation = {16, 1};
  } else if (version > 2) {
    layout.size = {12, 8};
    layout.operation = {20, 1};
    layout.ttl = {24, 4};
  }
  return layout;
}

}  // namespace

bool makes_sense_as(const RecordLayout& layout, std::string_view opening) {
  if (layout.next.length == 0) {
    return true;
  }
  const std::size_t records = opening.size() / layout.record_bytes;
  std::uint64_t last_time = 0;
  std::size_t late = 0;
  std::size_t sized = 0;
  std::size_t near = 0;
  for (std::size_t place = 0; place < records; ++place) {
    const char* record = &opening[place * layout.record_bytes];
    const auto next = static_cast<std::int64_t>(layout.next.in(record));
    // Writers mark "never again" in several ways, and some leave the field at 0.
    const bool never = (next >= -2 && next <= 0) || next >= INT64_MAX - 1;
    if (!never && (std::cmp_less_equal(next, place) || next >> 40 != 0)) {
      return false;
    }
    const std::uint64_t time = layout.time.in(record);
    late += time < std::exchange(last_time, time) ? 1 : 0;
    sized += layout.size.in(record) > 0 ? 1 : 0;
    near += never || std::in_range<std::uint32_t>(next) ? 1 : 0;
  }
  // The clocks of real traces step back now and then.
  return 100 * late <= records && 2 * sized > records && 2 * near > records;
}

std::optional<RecordLayout> record_layout_for(TraceFormat format, std::string_view opening,
                                              const Source& source) {
  std::optional<RecordLayout> shown;
  if (opening.starts_with(lcs_magic) || format == TraceFormat::lcs) {
    shown = lcs_layout(opening, source);
  } else if (makes_sense_as(oracle_general_layout, opening)) {
    shown = oracle_general_layout;
  } else if (makes_sense_as(op_ns_layout, opening)) {
    shown = op_ns_layout;
  }
  if (format == TraceFormat::automatic || (shown && shown->format == format)) {
    return shown;
  }
  const auto named = std::ranges::find(record_layouts, format, &RecordLayout::format);
  if (named == record_layouts.end()) {
    return std::nullopt;
  }
  if (shown && (shown->format == TraceFormat::lcs || !makes_sense_as(*named, opening))) {
    const std::string& name = trace_format_names()[static_cast<std::size_t>(shown->format)];
    throw BadInput(format_message("{} has {} records; write {}", source.name(), name,
                                  Remedy{"trace-format", name}));
  }
  return *named;
}

std::string operation_word(std::uint64_t code) {
  constexpr std::array words{"nop",  "get",     "gets",   "set",     "add",
                             "cas",  "replace", "append", "prepend", "delete",
                             "incr", "decr",    "read",   "write",   "update"};
  return code < words.size() ? words.at(code) : std::to_string(code);
}

}  // namespace cachechain
