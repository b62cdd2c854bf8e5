#include "src/approximation/tables/tables.hpp"

namespace cachechain {

// The approximation of Fagin (1977), and of Che, Tung and Wang (2002).
FittedTable lru_table(const TableRequest& request) {
  return fit_times({.lists = {{.name = "cache", .length = 1.0 * request.capacity}},
                    .stages = {{.restarts = true}}},
                   request);
}

}  // namespace cachechain
