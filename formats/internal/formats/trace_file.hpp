#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "formats/source.hpp"
#include "formats/table_options.hpp"
#include "models/request_source.hpp"

namespace cachechain {

/// In the order of `trace_format_names`.
enum class TraceFormat {
  automatic,
  text,
  csv,
  oracle_general,
  clf,
  w3c,
  jsonl,
  twitter,
  redis_monitor,
  oracle_general_op_ns,
  lcs,
  u32le,
  u32be,
  u64le,
  u64be
};

const std::vector<std::string>& trace_format_names();
TraceFormat trace_format_named(const std::string& name);

/// The trace has no column that an `OptionalColumn` could be found in.
class MissingColumn : public BadInput {
 public:
  using BadInput::BadInput;
};

/// A column of sizes, times or operations, which is read only if something asks for it.
struct OptionalColumn {
  /// Its heading, or its number from 1.
  std::optional<std::string> name;
  /// If it has no `name`, it must then be found by its heading.
  bool is_needed = false;

  bool is_used() const { return name || is_needed; }
};

struct TimeOptions {
  /// The seconds in one unit of the trace's times, if the user has said so. Otherwise it is 1.
  std::optional<double> unit;
  /// How far a time may run backwards, in the trace's unit.
  double slack = 0;
  /// Whether anything depends on what that unit is, as a timer of 30s does.
  bool unit_matters = false;
};

/// Words for operations, beside the usual ones or in their place.
struct OperationLists {
  std::vector<std::string> reads;
  std::vector<std::string> writes;
  std::vector<std::string> deletes;
  /// Rows with these are passed over.
  std::vector<std::string> others;
};

/// A row requests each block that its range touches.
struct BlockOptions {
  std::string offset_column;
  /// Without one, a row requests the block at its offset.
  std::optional<std::string> length_column;
  std::uint64_t block_size = 1;
  /// Offsets are multiplied by this, for traces that count them in sectors.
  std::uint64_t offset_unit = 1;
};

struct TraceOptions {
  TraceFormat format = TraceFormat::automatic;
  TableOptions table;
  /// A column's heading or its number from 1, or several with commas between.
  std::optional<std::string> id_column;
  /// The column that says how often a row's request is made.
  std::optional<std::string> count_column;
  OptionalColumn sizes;
  /// Its name may be that of a date's column and a time's, with a comma between.
  OptionalColumn times;
  OptionalColumn operations;
  std::optional<std::string> ttl_column;
  TimeOptions clock;
  OperationLists words;
  std::optional<BlockOptions> blocks;
  bool skip_bad_lines = false;
  /// Whether the cache stores what is written. If not, a write needs no size.
  bool stores_writes = true;

  bool needs_size_of(Operation operation) const {
    return operation == Operation::read || (operation == Operation::write && stores_writes);
  }
};

/// A trace's requests, with its ids numbered from 0 in order of first appearance, and its times
/// counted from the first. While the object exists, progress reports show the reading of the trace.
class TraceSource : public RequestSource {
 public:
  /// How many different ids the whole trace has, once it has been read to its end.
  virtual std::size_t distinct() const = 0;
};

/// Reads the files one after another. `notes` must outlive the result. They are added to when the
/// end of each file is reached.
std::unique_ptr<TraceSource> open_trace(std::vector<Source> sources, const TraceOptions& options,
                                        Notes& notes);

/// A trace of 32- or 64-bit ids in memory. With `any_numbering`, small ids without large gaps are
/// not renumbered, which saves looking each one up.
template <class Id>
std::unique_ptr<TraceSource> trace_in_memory(std::span<const Id> ids, bool any_numbering);

}  // namespace cachechain
