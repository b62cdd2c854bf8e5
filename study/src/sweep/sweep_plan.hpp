#pragma once

#include <cstdint>
#include <string>

#include "src/options/variations.hpp"
#include "study/verbs/verb.hpp"

namespace cachechain {

/// What a sweep is to do, and how one point of it is done.
class SweepPlan {
 public:
  SweepPlan(const Invocation& invocation, bool keeps_results);

  const Variations& variations() const { return variations_; }
  /// The options as they were given, with the seed and the verb.
  const Json& scenario() const { return scenario_; }
  /// Differs between sweeps that could give different rows, and is the same for all shards of one.
  const std::string& id() const { return id_; }
  /// Whether entries hold whole results beside their rows.
  bool keeps_results() const { return keeps_results_; }

  /// The shard is every `shards`-th point from `first_point`.
  std::uint64_t first_point() const { return shard_; }
  std::uint64_t shards() const { return shards_; }
  bool is_in_shard(std::uint64_t point) const { return point % shards_ == shard_; }
  std::uint64_t shard_size() const { return (variations_.size() + shards_ - 1 - shard_) / shards_; }

  /// A point's entry: its number, from 1, its row and perhaps its result. A refusal is a row too.
  /// None if it needs more than this share of the memory limit, and so must be done alone.
  std::optional<Json> run(std::uint64_t point, std::size_t threads, double memory_share) const;

 private:
  Json result_at(const Settings& settings) const;

  const SystemKind& system_;
  Variations variations_;
  std::string verb_;
  bool keeps_results_;
  Json scenario_;
  std::string id_;
  std::uint64_t shard_ = 0;
  std::uint64_t shards_ = 1;
};

}  // namespace cachechain
