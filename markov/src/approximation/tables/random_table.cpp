#include "src/approximation/tables/tables.hpp"

namespace cachechain {

// As FIFO, but a content's stay is exponential.
FittedTable random_table(const TableRequest& request) {
  return fit_times({.lists = {{.name = "cache", .length = 1.0 * request.capacity, .variation = 1}},
                    .stages = {{.restarts = false}}},
                   request);
}

}  // namespace cachechain
