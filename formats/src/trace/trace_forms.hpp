#pragma once

#include "formats/text_source.hpp"
#include "src/trace/trace_events.hpp"

namespace cachechain {

/// A text's format and dialect are chosen from this many bytes at its start. No record may be
/// longer.
constexpr std::size_t trace_opening = 1 << 20;

/// Reads one file of a trace into the `TraceEvents` that it was made with. Those and the options
/// must outlive it.
class TraceReader {
 public:
  virtual ~TraceReader() = default;

  /// Adds rows until they fill a batch, or until the file ends. Returns false at the end.
  virtual bool read() = 0;
  /// Adds notes on what was read. Called once, at the end of the file.
  virtual void report(Notes& notes) = 0;
};

/// Null unless the options name a binary format, or leave it open and the first bytes show one.
std::unique_ptr<TraceReader> binary_trace_reader(Pieces& bytes, const Source& source,
                                                 const TraceOptions& options, TraceEvents& events);

/// The same for a log in a named format. `opening` has its first lines, and `lines` the rest. Both
/// are used up only if there is a reader.
std::unique_ptr<TraceReader> log_reader(TextSource& lines, Text& opening,
                                        const TraceOptions& options, TraceEvents& events);

/// For a list of ids, or a table in any dialect.
std::unique_ptr<TraceReader> table_trace_reader(TextSource lines, Text opening,
                                                const TraceOptions& options, TraceEvents& events);

}  // namespace cachechain
