#pragma once

#include "cachechain/models/topology.hpp"
#include "formats/source.hpp"
#include "formats/table_options.hpp"

namespace cachechain {

/// GraphML, GML or an edge list, told apart by their text. Directions and weights are ignored. A
/// map in several parts is refused, unless its `largest_component` is asked for.
Topology read_topology(const Source& source, const TableOptions& options, bool largest_component,
                       Notes& notes);

}  // namespace cachechain
