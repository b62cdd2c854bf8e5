#include "src/approximation/tables/tables.hpp"

namespace cachechain {

FittedTable two_queues_table(const TableRequest& request) {
  enum : std::uint8_t { fresh, ghost, main };
  const std::uint64_t fresh_room = request.capacity / 4;
  const std::uint64_t half = request.capacity / 2;
  const double ghost_room = std::max(half - request.left_over(), 0.0);
  // The list of new contents gives a victim only if it is over its room, so it is often one over.
  const double fresh_length = fresh_room + 0.5 * request.fitting.typical_byte();
  StageTable table{.lists = {{.name = "new", .length = fresh_length},
                             {.name = "ghost", .is_ghost = true, .length = ghost_room},
                             {.name = "main", .length = request.capacity - fresh_length}},
                   .stages = {{.list = fresh, .on_request = fresh, .on_timeout = ghost},
                              {.list = ghost, .on_request = main, .restarts = true},
                              {.list = main, .on_request = main, .restarts = true}}};
  give_spare_room_to_first(main, request, table);
  return fit_times(table, request);
}

}  // namespace cachechain
