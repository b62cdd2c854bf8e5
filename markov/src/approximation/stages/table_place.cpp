#include "src/approximation/stages/table_place.hpp"

#include <boost/math/special_functions/gamma.hpp>
#include <numeric>

namespace cachechain {
namespace {

/// The midpoints of 256 equally likely parts of a gamma law, scaled to have this mean.
std::vector<double> gamma_quantiles(double mean, double variation) {
  constexpr std::size_t parts = 256;
  constexpr double as_good_as_fixed = 1e-7;
  if (variation < as_good_as_fixed || std::isinf(mean)) {
    return {mean};
  }
  std::vector<double> times(parts);
  for (std::size_t part = 0; part < parts; ++part) {
    times[part] = boost::math::gamma_p_inv(1 / variation, (part + 0.5) / parts);
  }
  const double scale = mean * parts / std::accumulate(times.begin(), times.end(), 0.0);
  for (double& time : times) {
    time *= scale;
  }
  return times;
}

}  // namespace

LossyTable::LossyTable(StageTable fitted, double delivery_probability, const Erasure& own_erasure,
                       std::size_t partner_cache)
    : table(std::move(fitted)),
      delivery(delivery_probability),
      erasure(own_erasure),
      partner(partner_cache),
      times(table.lists.size()) {
  for (std::size_t list = 0; list < times.size(); ++list) {
    set_jitter(list, 0);
  }
}

void LossyTable::set_jitter(std::size_t list, double variation) {
  const StageList& own = table.lists[list];
  times[list] = gamma_quantiles(own.time / delivery, std::max(own.variation, variation));
}

}  // namespace cachechain
