#include "models/assumptions.hpp"

#include <fmt/format.h>

#include <array>

#include "base/messages.hpp"
#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "models/traffic/recorded_trace.hpp"
#include "models/traffic/traffic.hpp"

namespace cachechain {

Features Demand::features() const {
  Features features;
  if (traffic) {
    return traffic->features();
  }
  if (trace) {
    return trace->features();
  }
  if (!sizes.empty()) {
    features.add(Feature::sizes);
  }
  if (invalidations.value() > 0) {
    features.add(Feature::invalidations);
  }
  return features;
}

Features Cache::features() const {
  Features features;
  if (expiry.any()) {
    features.add(Feature::expiry);
  }
  return features;
}

std::string uncovered(Features wanted, Features covered) {
  // In the order of Feature.
  constexpr std::array names{"delays",  "sizes",          "invalidations",
                             "expiry",  "fitted traffic", "a recorded trace",
                             "routing", "a slow origin"};
  std::vector<std::string> missing;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (wanted.has(static_cast<Feature>(i)) && !covered.has(static_cast<Feature>(i))) {
      missing.emplace_back(names.at(i));
    }
  }
  return joined(missing, " and ");
}

void require_covered(std::string_view method, Features covered, Features wanted,
                     const Message& remedy) {
  if (!covered.covers(wanted)) {
    throw Refused(format_message("{} does not cover {}{}{}", method, uncovered(wanted, covered),
                                 remedy.empty() ? "" : "; ", remedy));
  }
}

}  // namespace cachechain
