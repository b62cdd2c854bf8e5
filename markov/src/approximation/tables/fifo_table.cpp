#include "src/approximation/tables/tables.hpp"

namespace cachechain {

// A request for a cached content changes nothing (Dan and Towsley, 1990).
FittedTable fifo_table(const TableRequest& request) {
  return fit_times({.lists = {{.name = "cache", .length = 1.0 * request.capacity}},
                    .stages = {{.restarts = false}}},
                   request);
}

}  // namespace cachechain
