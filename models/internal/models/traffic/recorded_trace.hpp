#pragma once

#include <cstdint>

#include "models/request_source.hpp"

namespace cachechain {

/// A whole trace in memory, as the requests of a simulated system.
struct RecordedTrace {
  RequestColumns rows;
  std::uint64_t reads = 0;
  /// The contents are numbered below this.
  std::size_t distinct = 0;
  /// Whether the caches' capacities count bytes. If not, each content takes one place.
  bool counts_bytes = false;
  OnWrite on_write = OnWrite::store;

  Features features() const {
    Features all{Feature::trace};
    all.add(features_of(rows.batch()));
    return all;
  }
};

}  // namespace cachechain
