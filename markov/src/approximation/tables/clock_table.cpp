#include "src/approximation/tables/tables.hpp"

namespace cachechain {

// The time is one round of the hand.
FittedTable clock_table(const TableRequest& request) {
  enum : std::uint8_t { clear, set };
  return fit_times({.lists = {{.name = "cache", .length = 1.0 * request.capacity}},
                    .stages = {{.on_request = set, .on_timeout = Stage::out},
                               {.on_request = set, .on_timeout = clear}}},
                   request);
}

}  // namespace cachechain
