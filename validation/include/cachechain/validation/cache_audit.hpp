#pragma once

#include "cachechain/validation/audit.hpp"

namespace cachechain {

/// Serves one request, and says whether it was a hit.
using ServeRequest = std::function<bool(std::uint64_t id)>;
/// Makes an empty cache. Whatever either function throws counts as a crash.
using MakeCache = std::function<ServeRequest(std::size_t capacity)>;

/// The same two for a cache that is tested for `StreamFeatures`. What it answers to a write or a
/// delete is not used.
using ServeEvent = std::function<bool(const StreamEvent&)>;
using MakeEventCache = std::function<ServeEvent(std::size_t capacity)>;

/// What a cache is tested for beside its policy, by the rules of `Replay`.
struct StreamFeatures {
  /// The capacity then counts bytes.
  bool sizes = false;
  bool deletes = false;
  /// What the cache claims to do on a write, if writes are to be tested.
  std::optional<OnWrite> writes;
  /// In whole seconds: how long an entry lasts after it was stored, or last stored or hit.
  std::optional<std::uint64_t> ttl;
  std::optional<std::uint64_t> idle;

  bool any() const { return sizes || deletes || writes || ttl || idle; }
};

/// Requests that a cache is to serve in order, from empty.
struct StreamRun {
  std::size_t capacity = 0;
  std::span<const std::uint64_t> ids;
  /// From 1 to 2^31 − 1, for a cache that wants one.
  std::uint64_t seed = 0;
  /// One for each id if any of the `StreamFeatures` is tested, and otherwise empty.
  std::span<const StreamEvent> events;
};

/// "get", "set" or "delete".
const char* stream_word_for(Operation operation);
/// Reads of these ids, each of size 1 and at time 0.
std::vector<StreamEvent> plain_events(std::span<const std::uint64_t> ids);

/// Gives 1 for each hit and 0 for each miss, and nothing for a write or a delete. It may throw
/// ProgramFailed.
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
  /// These need a deterministic policy of ours.
  StreamFeatures features;
};

/// Judges a real cache by its answer to each request. Throws ProgramFailed if no run gives answers.
Audit audit_cache(const MakeCache& make, const CacheAuditOptions& options = {});
Audit audit_event_cache(const MakeEventCache& make, const CacheAuditOptions& options);
/// The same for a cache that is handed all its requests at once.
Audit audit_stream(const ServeStream& serve, const CacheAuditOptions& options = {});

}  // namespace cachechain
