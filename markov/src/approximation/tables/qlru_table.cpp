#include <boost/math/tools/toms748_solve.hpp>

#include "src/approximation/tables/tables.hpp"

namespace cachechain {

// The table is that of Martina, Garetto and Leonardi (2014), but its time is not fixed.
//
// A content is evicted once the insertions since its last request outnumber the contents behind it
// that are still unrequested. Both counts are about Poisson, with the mean a = Q m T at the time T,
// and the one rises as fast as the other falls. That gives the time the variation 1 / (2 a), which
// is large where Q is small. Simulations are matched better with a + 1.5 in place of a. For LRU a
// fixed time does best, so the variation is also scaled by 1 − Q. Insertions of unequal sizes vary
// as much as fewer equal ones would.
FittedTable qlru_table(const TableRequest& request) {
  const double admission = request.parameter;
  const TableRequest steady = request.without_erasure();
  FittedTable fitted;
  const auto excess = [&](double variation) {
    fitted = fit_times(
        {.lists = {{.name = "cache", .length = 1.0 * request.capacity, .variation = variation}},
         .stages = {{.restarts = true}},
         .admission = admission},
        steady);
    const double insertions = admission * miss_ratio(fitted, request.nodes) *
                              fitted.table.lists.front().time *
                              (request.fitting.mean / request.fitting.typical_byte());
    return variation - (1 - admission) / (2 * (insertions + 1.5));
  };
  std::uintmax_t steps = 50;
  const auto [low, high] = boost::math::tools::toms748_solve(
      excess, 0.0, 1.0, [](double a, double b) { return b - a < 1e-9; }, steps);
  excess((low + high) / 2);
  return request.erasure.any() ? fit_times(fitted.table, request) : fitted;
}

}  // namespace cachechain
