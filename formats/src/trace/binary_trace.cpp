#include <bit>
#include "cachechain/base/errors.hpp"
#include "src/bytes/pieces.hpp"
#include "src/trace/record_layouts.hpp"
#include "src/trace/row_fields.hpp"
#include "src/trace/trace_forms.hpp"

namespace cachechain {
namespace {

class BinaryTraceReader final : public TraceReader {
 public:
  BinaryTraceReader(Pieces bytes, Source source, const RecordLayout& layout,
                    const TraceOptions& options, TraceEvents& events)
      : bytes_(std::move(bytes)),
        source_(std::move(source)),
        layout_(layout),
        options_(options),
        events_(events),
        is_doubtful_(!makes_sense_as(layout, peek(bytes_))) {
    require_field(options.sizes, layout.size, "size");
    require_field(options.times, layout.time, "time");
    require_field(options.operations, layout.operation, "op");
    require_field({options.ttl_column}, layout.ttl, "ttl");
    if (options.count_column || options.blocks) {
      throw BadInput(format_message("{} has {} records, and so no {}", source_.name(), name(),
                                    Remedy{options.blocks ? "offset-column" : "count-column"}));
    }
    for (std::size_t code = 0; code < meanings_.size() && options.operations.is_used(); ++code) {
      meanings_.at(code) = events.words.find(operation_word(code));
    }
  }

  bool read() override {
    while (events_.has_room() && bytes_(piece_)) {
      if (!std::exchange(has_begun_, true)) {
        piece_.erase(margin_, layout_.header_bytes);
      }
      const std::size_t whole = unread().size() / layout_.record_bytes;
      if (records_ == 0 && whole > 0) {
        first_id_ = id_in(unread().data(), layout_);
      }
      if (options_.times.is_used() || options_.operations.is_used()) {
        add_rows(whole);
      } else {
        add_ids_and_sizes(whole);
      }
      records_ += whole;
      piece_.erase(margin_, whole * layout_.record_bytes);
      move_margin_to_mid_page();
    }
    if (events_.has_room() && !unread().empty()) {
      throw BadInput(fmt::format(
          "{} is truncated: record {}, at byte {}, has only {} of its {} bytes", source_.name(),
          records_ + 1, layout_.header_bytes + records_ * layout_.record_bytes, unread().size(),
          layout_.record_bytes));
    }
    return !events_.has_room();
  }

  void report(Notes& notes) override {
    const auto note = [&](const Message& text) {
      notes.push_back(source_.short_name() + ": " + text);
    };
    note(fmt::format("{} from {} records; the first has the id {}.",
                     counted(records_ - empty_ - others_, noun_for_rows(options_)), name(),
                     first_id_));
    if (empty_ > 0) {
      note(fmt::format("passed over {} of size 0.", counted(empty_, "record")));
    }
    if (others_ > 0) {
      note(fmt::format("passed over {} of other operations.", counted(others_, "record")));
    }
    if (const Message unused = note_on_unused(headings(), options_); !unused.empty()) {
      note(unused);
    }
    if (is_doubtful_) {
      note(fmt::format(
          "its times are out of order, or its sizes or next accesses make no sense; check that "
          "these are {} records.",
          name()));
    }
  }

 private:
  /// On an EPYC of the third generation the kernel copies four times as slowly to a place a few
  /// bytes into a page. Where `piece_` lies is up to the allocator.
  void move_margin_to_mid_page() {
    constexpr std::uintptr_t page = 4096;
    const std::size_t wanted = (page / 2 - std::bit_cast<std::uintptr_t>(piece_.data())) % page;
    piece_.replace(0, margin_, wanted, '\0');
    margin_ = wanted;
  }

  std::string_view unread() const { return std::string_view(piece_).substr(margin_); }

  static std::uint64_t id_in(const char* record, const RecordLayout& layout) {
    const std::uint64_t id = layout.id.in(record);
    return layout.is_big_endian ? __builtin_bswap64(id) >> (64 - 8 * layout.id.length) : id;
  }

  const std::string& name() const {
    return trace_format_names()[static_cast<std::size_t>(layout_.format)];
  }

  TraceHeadings headings() const {
    TraceHeadings all;
    for (const auto& [field, heading] : {std::pair{layout_.size, "size"},
                                         {layout_.time, "time"},
                                         {layout_.operation, "op"},
                                         {layout_.ttl, "ttl"}}) {
      if (field.length > 0) {
        all.names.emplace_back(heading);
      }
    }
    return all;
  }

  void require_field(const OptionalColumn& wanted, const RecordField& field,
                     const std::string& heading) const {
    if (wanted.is_used() && field.length == 0) {
      throw MissingColumn(
          fmt::format("{} has {} records, which lack the field '{}' that the options need",
                      source_.name(), name(), heading));
    }
    if (lower_case(wanted.name.value_or(heading)) != heading) {
      throw BadInput(format_message("{} has {} records, whose fields have fixed names; write {}",
                                    source_.name(), name(), Remedy{heading + "-column", heading}));
    }
  }

  /// A quicker `add_rows`, for records of which only the id and the size are used. As libCacheSim
  /// does, both pass over records of size 0.
  void add_ids_and_sizes(std::size_t count) {
    // The compiler can keep a copy in registers.
    const RecordLayout layout = layout_;
    ids_.resize(count);
    sizes_.resize(count);
    std::size_t kept = 0;
    const char* record = unread().data();
    for (std::size_t place = 0; place < count; ++place, record += layout.record_bytes) {
      const std::uint64_t size = layout.size.length > 0 ? size_in(record, layout, place) : 1;
      ids_[kept] = id_in(record, layout);
      sizes_[kept] = {size};
      kept += size > 0 ? 1 : 0;
    }
    empty_ += count - kept;
    events_.add_all(std::span(ids_).first(kept), std::span(sizes_).first(kept));
  }

  std::uint64_t size_in(const char* record, const RecordLayout& layout, std::size_t place) const {
    const std::uint64_t size = layout.size.in(record);
    if (size > largest_size) [[unlikely]] {
      refuse(place, "the size is negative, or above 1PB");
    }
    return size;
  }

  void add_rows(std::size_t count) {
    const RecordLayout layout = layout_;
    const bool has_operations = options_.operations.is_used();
    const bool has_times = options_.times.is_used();
    const char* record = unread().data();
    for (std::size_t place = 0; place < count; ++place, record += layout.record_bytes) {
      TraceRow row{.key = layout.id.in(record), .size = size_in(record, layout, place)};
      if (has_operations) {
        const OperationWords::Meaning meaning = meaning_of(layout.operation.in(record), place);
        if (!meaning) {
          ++others_;
          continue;
        }
        row.operation = *meaning;
      }
      if (row.size == 0 && row.operation == Operation::read) {
        ++empty_;
        continue;
      }
      if (has_times) {
        row.time = time_of(layout.time.in(record), place);
        row.ttl = layout.ttl.length > 0 ? layout.ttl.in(record) : 0;
      }
      events_.add(row);
    }
  }

  OperationWords::Meaning meaning_of(std::uint64_t code, std::size_t place) const {
    if (meanings_.at(code) == nullptr) {
      refuse(place, OperationWords::complaint(operation_word(code)));
    }
    return *meanings_.at(code);
  }

  double time_of(std::int64_t field, std::size_t place) {
    const std::optional<double> time = events_.clock.time_at({field});
    if (!time) {
      refuse(place, events_.clock.complaint({field}));
    }
    return *time;
  }

  /// `place` counts the records of the present piece.
  [[noreturn]] void refuse(std::size_t place, const Message& cause) const {
    throw BadInput(
        format_message("{}, record {}: {}", source_.name(), records_ + place + 1, cause));
  }

  Pieces bytes_;
  Source source_;
  RecordLayout layout_;
  const TraceOptions& options_;
  TraceEvents& events_;
  /// The user has named the format, but the bytes do not look like it.
  bool is_doubtful_;
  /// By the code of an operation. Null for one that is unknown.
  std::array<const OperationWords::Meaning*, 256> meanings_{};
  bool has_begun_ = false;
  /// So many unused bytes, and then what has been read of the next record.
  std::size_t margin_ = 0;
  std::string piece_;
  /// Of the present piece.
  std::vector<std::uint64_t> ids_;
  std::vector<Bytes> sizes_;
  std::uint64_t records_ = 0;
  std::uint64_t empty_ = 0;
  std::uint64_t others_ = 0;
  std::uint64_t first_id_ = 0;
};

}  // namespace

std::unique_ptr<TraceReader> binary_trace_reader(Pieces& bytes, const Source& source,
                                                 const TraceOptions& options, TraceEvents& events) {
  const std::optional<RecordLayout> layout = record_layout_for(options.format, peek(bytes), source);
  if (!layout) {
    return nullptr;
  }
  return std::make_unique<BinaryTraceReader>(std::move(bytes), source, *layout, options, events);
}

}  // namespace cachechain
