#pragma once

#include "cachechain/validation/replay.hpp"
#include "study/views.hpp"

namespace cachechain {

Table replay_table(const std::vector<ReplayResult>& results, bool independent);
Json replay_json(const std::vector<ReplayResult>& results, std::size_t distinct);
Document replay_document(const std::vector<ReplayResult>& results, const ReplayOptions& options,
                         double requests, std::size_t distinct);
/// The miss ratio against the capacity, for each policy.
Plot replay_plot(const std::vector<ReplayResult>& results, std::size_t capacities,
                 const std::string& trace);

}  // namespace cachechain
