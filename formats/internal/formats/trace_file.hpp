#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>

#include "formats/source.hpp"
#include "formats/table_options.hpp"
#include "models/request_source.hpp"

namespace cachechain {

enum class TraceFormat { automatic, text, csv, oracle_general };

TraceFormat trace_format_named(const std::string& name);

struct TraceOptions {
  TraceFormat format = TraceFormat::automatic;
  TableOptions table;
  /// A column's heading or its number from 1, or several with commas between.
  std::optional<std::string> id_column;
  /// The column that says how often a row's request is made.
  std::optional<std::string> count_column;
};

/// A trace's requests, with its ids numbered from 0 in order of first appearance. While the object
/// exists, progress reports show the reading of the trace.
class TraceSource : public RequestSource {
 public:
  /// How many different ids the whole trace has, once it has been read to its end.
  virtual std::size_t distinct() const = 0;
};

/// `notes` must outlive the result. They are added to when the end of the trace is reached.
std::unique_ptr<TraceSource> open_trace(const Source& source, const TraceOptions& options,
                                        Notes& notes);

/// A trace of 32- or 64-bit ids in memory. With `any_numbering`, small ids without large gaps are
/// not renumbered, which saves looking each one up.
template <class Id>
std::unique_ptr<TraceSource> trace_in_memory(std::span<const Id> ids, bool any_numbering);

}  // namespace cachechain
