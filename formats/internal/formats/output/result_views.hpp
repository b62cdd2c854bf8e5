#pragma once

#include "cachechain/validation/verify.hpp"
#include "formats/output/document.hpp"

namespace cachechain {

// Each result as a document, and as one table for CSV. That table is the first detail table that
// the user asked for, or else a table of the metrics.

Document document_of(const Solution& solution, bool whole_fractions, bool can_list_starts);
Document document_of(const Estimate& estimate);
Document document_of(const Verification& verification);
/// The two parts of a verification's document: the checks, and the reason for the verdict.
Document checks_document(const Verification& verification);
Message reason_for(const Verification& verification);

bool has_detail(const Named<Table>& tables);
Table table_of(const Solution& solution);
Table table_of(const Estimate& estimate);
Table table_of(const std::vector<Check>& checks);

/// As "64 independent runs of 100,000 requests, after a warm-up of 1,000; seed 1".
std::string effort_text(const Estimate& estimate);
Message verdict_text(Verdict verdict, const Message& reason);

}  // namespace cachechain
