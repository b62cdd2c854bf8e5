#pragma once

#include <string>
#include <vector>

#include "cachechain/models/vod_system.hpp"

namespace cachechain {

/// Lines of `viewer video arrival duration`, then `jAFTER:BLOCK` for each jump. Unsorted lines are
/// sorted by arrival, with a note.
Workload parse_workload(const std::string& text, const std::string& name,
                        std::vector<std::string>& notes);

/// One line of such a file.
std::string workload_line(const Viewing& viewing);

}  // namespace cachechain
