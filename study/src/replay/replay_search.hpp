#pragma once

#include "src/replay/replay_rows.hpp"
#include "src/replay/trace_input.hpp"
#include "src/search/question.hpp"

namespace cachechain {

/// The question that `--find` asks of a replay, without its grid.
std::optional<SearchQuestion> replay_question(const Invocation& invocation,
                                              const Settings& settings);

/// Searches for the capacity or the timer of one cache, each trial being a replay. `cache` has one
/// policy and, unless that is sought, one capacity.
ReplayRow find_by_replays(SearchQuestion question, const ReplayOptions& cache,
                          const Settings& settings, TraceInput& trace);

}  // namespace cachechain
