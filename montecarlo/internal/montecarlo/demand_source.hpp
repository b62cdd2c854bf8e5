#pragma once

#include <functional>
#include <memory>

#include "cachechain/models/demand.hpp"
#include "models/request_source.hpp"
#include "montecarlo/alias_table.hpp"
#include "montecarlo/workload_stores.hpp"

namespace cachechain {

/// What a simulator lets its source do to its caches.
struct FedCaches {
  /// Null unless the system has sizes, expiry or operations.
  WorkloadStores* workload = nullptr;
  /// Told a number that all contents so far are below, whenever it grows. It is never called for a
  /// demand with a catalogue.
  std::function<void(std::size_t catalogue)> allow_for;
  /// If set, it is shown each row of fitted traffic or of a trace before the stores meet that row,
  /// and the requests come one at a time.
  std::function<void(const RequestBatch& row)> before_row;
};

/// A replication's plain requests, from the demand's popularity, fitted traffic or trace. Sizes,
/// times, writes and deletes go straight to the workload's stores. With `clients`, each request
/// comes from one of so many, drawn uniformly. The demand and the table must outlive the source.
std::unique_ptr<RequestSource> source_for(const Demand& demand, const AliasTable& popularity,
                                          const Streams& streams, FedCaches caches,
                                          std::uint32_t clients = 0);

}  // namespace cachechain
