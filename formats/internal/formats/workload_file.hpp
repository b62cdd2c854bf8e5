#pragma once

#include <string>

#include "cachechain/models/vod_system.hpp"
#include "formats/source.hpp"
#include "formats/table_options.hpp"

namespace cachechain {

/// Lines of `viewer video arrival duration`, then `jAFTER:BLOCK` for each jump. Unsorted lines are
/// sorted by arrival, with a note.
Workload read_workload(const Source& source, const TableOptions& options, Notes& notes);

/// One line of such a file.
std::string workload_line(const Viewing& viewing);

}  // namespace cachechain
