#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>

#include "cachechain/models/popularity.hpp"
#include "formats/source.hpp"
#include "formats/table_options.hpp"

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

using TakeRequests = std::function<void(std::span<const Content>)>;

/// Streams a trace to `take`, with its ids numbered from 0 in order of first appearance. Returns
/// how many distinct ones it has.
std::size_t read_trace(const Source& source, const TraceOptions& options, const TakeRequests& take,
                       Notes& notes);

/// The same for ids that are in memory, as 32 or 64 bits. If `any_numbering` will do, ids that are
/// small and without large gaps go on as they are, which saves looking each one up.
template <class Id>
std::size_t number_trace(std::span<const Id> ids, bool any_numbering, const TakeRequests& take);

}  // namespace cachechain
