#include "models/request_source.hpp"

#include "models/assumptions.hpp"

namespace cachechain {

void RequestColumns::append(const RequestBatch& more) {
  contents.insert(contents.end(), more.contents.begin(), more.contents.end());
  sizes.insert(sizes.end(), more.sizes.begin(), more.sizes.end());
  times.insert(times.end(), more.times.begin(), more.times.end());
  operations.insert(operations.end(), more.operations.begin(), more.operations.end());
  ttls.insert(ttls.end(), more.ttls.begin(), more.ttls.end());
}

void RequestColumns::clear() {
  contents.clear();
  sizes.clear();
  times.clear();
  operations.clear();
  ttls.clear();
}

double memory_of(const RequestBatch& batch) {
  return batch.contents.size_bytes() + batch.sizes.size_bytes() + batch.times.size_bytes() +
         batch.operations.size_bytes() + batch.ttls.size_bytes();
}

Features features_of(const RequestBatch& batch) {
  Features features;
  if (!batch.sizes.empty()) {
    features.add(Feature::sizes);
  }
  if (!batch.operations.empty()) {
    features.add(Feature::invalidations);
  }
  if (!batch.ttls.empty()) {
    features.add(Feature::expiry);
  }
  return features;
}

void PlainRequests::refill() {
  batch_ = source_.next();
  taken_ = 0;
  require_covered("an engine for plain requests", {}, features_of(batch_));
}

}  // namespace cachechain
