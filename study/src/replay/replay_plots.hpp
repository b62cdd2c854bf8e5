#pragma once

#include "src/replay/replay_rows.hpp"

namespace cachechain {

/// A search's trials, a series over time, curves against the capacity or a timer, or else bars.
/// There is a panel for each ratio that was counted. Throws BadInput if no cache was replayed.
Plot replay_plot(const ReplayOutcome& outcome);

}  // namespace cachechain
