#pragma once

#include "cachechain/validation/audit.hpp"

namespace cachechain {

/// Serves one request, and says whether it was a hit.
using ServeRequest = std::function<bool(std::uint64_t id)>;
/// Makes an empty cache. Whatever either function throws counts as a crash.
using MakeCache = std::function<ServeRequest(std::size_t capacity)>;

/// Requests that a cache is to serve in order, from empty.
struct StreamRun {
  std::size_t capacity = 0;
  std::span<const std::uint64_t> ids;
  /// From 1 to 2^31 − 1, for a cache that wants one.
  std::uint64_t seed = 0;
};

/// Gives 1 for each hit and 0 for each miss, or throws ProgramFailed.
using ServeStream = std::function<std::vector<std::uint8_t>(const StreamRun&)>;

struct CacheAuditOptions {
  /// What the cache claims to be. With none, the audit says which known policy it is.
  std::optional<Policy> policy = Policy::lru;
  /// These are tried beside the audit's own.
  std::vector<std::size_t> capacities;
  std::optional<std::uint64_t> requests;
  AuditScope scope;
  std::uint64_t seed = 1;
  double false_alarm = 0.001;
  /// Seconds for each run of a `MakeCache`, looked at between requests.
  double time_limit = 20;
  /// More than 1 runs several caches at once; 0 is every core.
  std::size_t threads = 1;
  Progress progress;
  /// Once it asks, the call throws Stopped.
  std::stop_token stop;
  /// Work that needs more bytes is refused. By default three quarters of what there is.
  std::optional<double> max_memory;
};

/// Judges a real cache by its answer to each request. Throws ProgramFailed if no run gives answers.
Audit audit_cache(const MakeCache& make, const CacheAuditOptions& options = {});
/// The same for a cache that is handed all its requests at once.
Audit audit_stream(const ServeStream& serve, const CacheAuditOptions& options = {});

}  // namespace cachechain
