#include <numeric>

#include "src/approximation/tables/slru_gaps.hpp"
#include "src/approximation/tables/tables.hpp"

namespace cachechain {

// Each segment is a list with one stage (Gast and Van Houdt, 2017). Segment 1 is the lowest.
FittedTable slru_table(const TableRequest& request) {
  // With more segments than places, only the lowest has any.
  const int segments =
      request.parameter > request.capacity ? 1 : static_cast<int>(request.parameter);
  const std::uint64_t each = request.capacity / segments;
  StageTable table;
  for (int k = 0; k < segments; ++k) {
    // A segment's time decides how many contents stay in it or above it, so those count together.
    std::vector<int> above(segments - k - 1);
    std::iota(above.begin(), above.end(), k + 1);
    table.lists.push_back({.name = "segment " + std::to_string(k + 1),
                           .may_fall_short = k > 0 && request.lists_may_fall_short(),
                           .length = 1.0 * each * (segments - k),
                           .counted_with = above});
    table.stages.push_back({.list = k,
                            .on_request = std::min(k + 1, segments - 1),
                            .restarts = true,
                            .on_timeout = k == 0 ? Stage::out : k - 1});
  }
  table.lists.front().length += request.capacity % segments;
  std::vector<std::int64_t> rooms(segments, each);
  rooms.front() += request.capacity % segments;
  if (segments > 1 && request.traffic == nullptr &&
      (request.erasure.any() || request.has_sizes())) {
    table.adapt = [&](StageTable& adapted, std::span<const GroupLoad> loads) {
      adapt_to_gaps(rooms, request, loads, adapted);
    };
  }
  FittedTable fitted = fit_times(table, request);
  fitted.table.adapt = nullptr;
  return fitted;
}

}  // namespace cachechain
