#pragma once

#include <string>
#include <vector>

#include "formats/output/document.hpp"
#include "formats/output/json_fwd.hpp"
#include "formats/output/plot.hpp"
#include "traces/model_check.hpp"

namespace cachechain {

/// All that `fit` has found.
struct FitOutcome {
  /// The names of the trace's files.
  std::string trace;
  /// Its model has the checks.
  TraceFit fit;
  /// In the order of those checks.
  std::vector<ComparedCurve> curves;
};

// What the trace is like.
Json trace_facts_json(const TraceFit& fit);
Document::Grid trace_facts_grid(const TraceFit& fit);

/// Whether the model describes its trace, and for which caches it does not.
std::string fit_verdict(const FitOutcome& outcome);
/// The model's curves beside the replay's.
Document curves_document(const FitOutcome& outcome);

Document fit_document(const FitOutcome& outcome);
Json fit_json(const FitOutcome& outcome);
Table fit_table(const FitOutcome& outcome);
/// Throws BadInput if the model was not checked.
Plot fit_plot(const FitOutcome& outcome);

}  // namespace cachechain
