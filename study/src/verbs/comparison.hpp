#pragma once

#include "src/verbs/alternatives.hpp"

namespace cachechain {

/// A row for each alternative: the values that vary, what its addenda show, and then `more`, which
/// is by alternative. Their remarks follow.
void add_alternatives(const std::vector<Alternative>& alternatives,
                      const std::vector<decltype(Addendum::shown)>& more, Document& document);

/// Exact alternatives as one table.
Document comparison_document(const std::vector<Alternative>& alternatives,
                             const std::vector<Solution>& solutions, bool whole_fractions);

/// Whether the alternatives at these two places are tied on their first metric.
using AreTied = std::function<bool(std::size_t, std::size_t)>;

/// Shows and plots the result, with the known reasons for any ties. Remarks that CSV has no place
/// for become notes. The status is `no_answer` if some alternative's question has none.
Status show_alternatives(const Invocation& invocation, const std::vector<Alternative>& alternatives,
                         Views views, const AreTied& are_tied, const Destination& destination,
                         Front& front);

/// A cell of the column "measured_error" for an answer from a fitted model, and what it means.
std::string shown_trace_gap(const TraceGap& gap);
inline constexpr const char* trace_gap_legend =
    "For a fitted model, measured_error is the largest difference between its miss ratio and that "
    "of a replay of its trace, in one lossless cache of a similar policy and size.";

}  // namespace cachechain
