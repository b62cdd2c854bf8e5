#pragma once

#include "src/verbs/alternatives.hpp"

namespace cachechain {

/// Why alternatives that `are_tied` on their first metric had to be, where a reason is known.
Notes reasons_for_ties(const std::vector<Alternative>& alternatives,
                       const std::function<bool(std::size_t, std::size_t)>& are_tied);

/// A row for each alternative: the values that vary, what its addenda show, and then `more`, which
/// is by alternative. Their remarks follow.
void add_alternatives(const std::vector<Alternative>& alternatives,
                      const std::vector<decltype(Addendum::shown)>& more, Document& document);

/// Exact alternatives as one table.
Document comparison_document(const std::vector<Alternative>& alternatives,
                             const std::vector<Solution>& solutions, bool whole_fractions);

/// Puts the reasons under a comparison's document, and into its JSON. The front hears of what CSV
/// has no place for.
void explain(const std::vector<Alternative>& alternatives, const Notes& reasons,
             const Destination& destination, Views& views, Front& front);

}  // namespace cachechain
