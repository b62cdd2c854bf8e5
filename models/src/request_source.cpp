#include "models/request_source.hpp"

#include "models/assumptions.hpp"

namespace cachechain {

void PlainRequests::refill() {
  batch_ = source_.next();
  taken_ = 0;
  Features features;
  if (!batch_.sizes.empty()) {
    features.add(Feature::sizes);
  }
  if (!batch_.operations.empty()) {
    features.add(Feature::invalidations);
  }
  require_covered("an engine for plain requests", {}, features);
}

}  // namespace cachechain
