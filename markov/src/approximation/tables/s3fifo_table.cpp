#include <algorithm>

#include "src/approximation/tables/tables.hpp"

namespace cachechain {

FittedTable s3fifo_table(const TableRequest& request) {
  enum : std::uint8_t { small, ghosts, main };
  // A stage's name ends in the content's count of hits. In the small queue, 3 acts as 2 does.
  enum : std::uint8_t { small_0, small_1, small_2, ghost, main_0, main_1, main_2, main_3 };
  // The main queue gives a victim only if it is over its room. Simulations of small caches show it
  // over by about this much on average.
  constexpr double main_surplus = 0.25;
  const double small_room = std::max<std::uint64_t>(request.capacity / 10, 1);
  const double small_length =
      small_room - main_surplus * std::min(request.fitting.typical_byte(), small_room);
  const std::uint64_t ghost_room = 9 * request.capacity / 10;
  StageTable table{.lists = {{.name = "small", .length = small_length},
                             {.name = "ghost", .is_ghost = true, .length = 1.0 * ghost_room},
                             {.name = "main", .length = request.capacity - small_length}},
                   .stages = {{.list = small, .on_request = small_1, .on_timeout = ghost},
                              {.list = small, .on_request = small_2, .on_timeout = ghost},
                              {.list = small, .on_request = small_2, .on_timeout = main_0},
                              {.list = ghosts, .on_request = main_0, .restarts = true},
                              {.list = main, .on_request = main_1, .on_timeout = Stage::out},
                              {.list = main, .on_request = main_2, .on_timeout = main_0},
                              {.list = main, .on_request = main_3, .on_timeout = main_1},
                              {.list = main, .on_request = main_3, .on_timeout = main_2}}};
  give_spare_room_to_first(main, request, table);
  return fit_times(table, request);
}

}  // namespace cachechain
