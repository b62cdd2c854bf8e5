#pragma once

#include "models/shards.hpp"
#include "montecarlo/stream.hpp"

namespace cachechain {

/// Chooses the caches that each request of one replication is sent to.
class RequestRouter {
 public:
  RequestRouter(const CacheSystem& system, const Streams& streams)
      : routing_(system.routing()),
        caches_(system.caches().size()),
        has_catalogue_(system.demand().has_catalogue()),
        choices_(streams(Purpose::routing)) {
    // Each run of fitted traffic gives the same numbers to its first contents, which would then
    // favour the same shards in every run. A trace's ids stay where a replay puts them.
    if (routing_ == Routing::hash && system.demand().traffic) {
      salt_ = static_cast<Content>(choices_());
    }
  }

  /// The caches from `first` to before `end`.
  struct Targets {
    std::uint32_t first = 0;
    std::uint32_t end = 0;
  };

  Targets operator()(Content content) {
    if (routing_ == Routing::all) {
      return {0, caches_};
    }
    const std::uint32_t cache =
        routing_ == Routing::random ? choices_.below(caches_) : shard_for(content);
    return {cache, cache + 1};
  }

 private:
  std::uint32_t shard_for(Content content) const {
    return has_catalogue_ ? content % caches_ : hashed_shard(content ^ salt_, caches_);
  }

  Routing routing_;
  std::uint32_t caches_;
  bool has_catalogue_;
  Stream choices_;
  Content salt_ = 0;
};

}  // namespace cachechain
