#pragma once

#include "src/replay/replay_rows.hpp"
#include "src/replay/trace_input.hpp"

namespace cachechain {

/// The page of `replay --report`, for a reader who has not seen the trace or the command. It ends
/// before the scenario. `notes` say how the trace was read.
Document replay_report(const ReplayOutcome& outcome, const TraceSurvey& survey, const Notes& notes,
                       Front& front);

}  // namespace cachechain
