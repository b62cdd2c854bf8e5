#pragma once

#include "formats/text_source.hpp"
#include "src/trace/id_numbering.hpp"

namespace cachechain {

/// Whether the first bytes make sense as oracleGeneral records.
bool is_oracle_general(std::string_view opening);
/// Whether they make sense only as the records of 27 bytes that also hold an operation and a
/// namespace.
bool is_oracle_general_op_ns(std::string_view opening);

/// Reads the ids of a trace in one format.
class IdReader {
 public:
  virtual ~IdReader() = default;

  /// Adds ids until they fill a batch, or until the trace ends. Returns false at the end.
  virtual bool read(IdNumbering& ids) = 0;
  /// Adds notes on what was read. Called once, at the end of the trace.
  virtual void report(std::size_t distinct, Notes& notes) = 0;
};

std::unique_ptr<IdReader> oracle_general_reader(Pieces bytes, const Source& source);
/// Null for a text that is blank.
std::unique_ptr<IdReader> text_trace_reader(TextSource lines, const Source& source,
                                            const TraceOptions& options);

}  // namespace cachechain
