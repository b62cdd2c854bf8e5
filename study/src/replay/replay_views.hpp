#pragma once

#include "src/replay/replay_rows.hpp"
#include "study/views.hpp"

namespace cachechain {

/// A row for each cache or, with a series, for each of its windows.
Table replay_table(const ReplayOutcome& outcome);
Json replay_json(const ReplayOutcome& outcome);
Document replay_document(const ReplayOutcome& outcome);

/// Parts of that document: the answers to a search, and the table of the caches.
void add_findings(const std::vector<ReplayRow>& rows, Document& document);
Document::Grid replay_grid(const std::vector<ReplayRow>& rows);

/// With `--sample`, says what the rows' estimates and intervals are.
void add_sample_legend(const std::vector<ReplayRow>& rows, Document& document);

}  // namespace cachechain
