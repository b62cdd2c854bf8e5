#include "models/slow_origin.hpp"

#include <cmath>

#include "base/messages.hpp"
#include "cachechain/base/errors.hpp"

namespace cachechain {
namespace {

/// The variance of a time with this law and mean 1.
double variance_of(const DelayLaw& law) {
  switch (law.kind) {
    case DelayLaw::Kind::fixed:
      return 0;
    case DelayLaw::Kind::uniform:
      return 1.0 / 3;
    case DelayLaw::Kind::erlang:
      return 1 / law.shape;
    case DelayLaw::Kind::lognormal:
      return std::expm1(law.shape * law.shape);
    default:
      return 1;
  }
}

}  // namespace

void check_law(const DelayLaw& law) {
  const bool whole = law.shape == std::floor(law.shape);
  if (law.kind == DelayLaw::Kind::erlang && !(whole && law.shape >= 1 && law.shape <= 1000)) {
    throw BadInput(law.text() + " needs an integer number of stages from 1 to 1000");
  }
  if (law.kind == DelayLaw::Kind::lognormal && !(law.shape > 0 && law.shape <= 3)) {
    throw BadInput(law.text() + " needs a sigma above 0 and at most 3");
  }
}

void check_slow_origin(const SlowOrigin& origin) {
  for (const auto& [name, time] :
       {std::pair{"fetch-time", &origin.fetch_time}, {"hit-time", &origin.hit_time}}) {
    if (time->value() != 0 && !(time->value() >= 1e-12 && time->value() <= 1e12)) {
      throw BadInput(
          format_message("{} must be 0, or a time from 1e-12 to 1e12", Remedy{name, time->text()}));
    }
  }
  check_law(origin.law);
}

double mean_time_left(const SlowOrigin& origin) {
  return origin.fetch_time.value() * (1 + variance_of(origin.law)) / 2;
}

}  // namespace cachechain
