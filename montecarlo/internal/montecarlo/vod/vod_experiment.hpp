#pragma once

#include <memory>

#include "cachechain/models/cache_system.hpp"
#include "models/vod/proxy_run.hpp"
#include "montecarlo/experiment.hpp"
#include "montecarlo/vod/viewer_source.hpp"

namespace cachechain {

/// One replication of a proxy, round by round.
class VodRun {
 public:
  VodRun(const VodSystem& system, const AliasTable* videos, const Streams& streams);

  /// The next round that has viewers, or `last_possible_round` + 1 if none will.
  std::uint64_t next_round() const;
  /// Plays that round.
  RoundCounts play(Transfers* transfers = nullptr);
  Placement snapshot() const { return proxy_->snapshot(); }

 private:
  ViewerSource source_;
  std::unique_ptr<ProxyRun> proxy_;
  std::uint64_t round_ = 0;
  bool has_viewers_ = false;
};

/// The audience's videos; null for a workload.
std::shared_ptr<AliasTable> video_table(const VodSystem& system);
/// The system's own, or those in which about so many requests are made.
Rounds measured_rounds(const VodSystem& system, std::uint64_t warmup, std::uint64_t requests);

/// With `series`, its estimate has the table "series" of each measured round's mean counts.
Experiment vod_experiment(const VodSystem& system, bool series = false);

/// The proxy with one-block videos and one arrival a round is a plain cache. This measures
/// `cache_hit_k` so for every cache that it can stand for; none if there is no such cache.
std::optional<Experiment> proxy_as_cache_experiment(const CacheSystem& system);

}  // namespace cachechain
