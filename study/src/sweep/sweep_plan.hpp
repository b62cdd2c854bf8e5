#pragma once

#include <cstdint>
#include <mutex>
#include <string>

#include "src/options/variations.hpp"
#include "src/sweep/entry.hpp"
#include "study/verbs/verb.hpp"

namespace cachechain {

/// What a sweep is to do, and how one point of it is done.
class SweepPlan {
 public:
  SweepPlan(const Invocation& invocation, bool keeps_results);

  const Variations& variations() const { return variations_; }
  /// The options as they were given, with the seed and the verb.
  const OptionValues& scenario() const { return scenario_; }
  /// Differs between sweeps that could give different rows, and is the same for all shards of one.
  const std::string& id() const { return id_; }
  /// Whether entries hold whole results beside their rows.
  bool keeps_results() const { return keeps_results_; }

  /// The shard is every `shards`-th point from `first_point`.
  std::uint64_t first_point() const { return shard_; }
  std::uint64_t shards() const { return shards_; }
  bool is_in_shard(std::uint64_t point) const { return point % shards_ == shard_; }
  std::uint64_t shard_size() const { return (variations_.size() + shards_ - 1 - shard_) / shards_; }

  /// A refusal is a row too. None if the point needs more than this share of the memory limit, and
  /// so must be done alone.
  std::optional<Entry> run(std::uint64_t point, std::size_t threads, double memory_share) const;
  /// Whether an entry that was read could be one of this sweep's.
  bool fits(const Entry& entry) const {
    return entry.point < variations_.size() && (entry.has_result || !keeps_results_);
  }

  /// A stored row's reason and notes are plain text. This gives back the original message if `run`
  /// made it in this process, so that a front can spell its remedies in its own way.
  Message as_first_said(const Message& stored) const;

 private:
  Entry entry_at(std::uint64_t point, const Settings& settings) const;
  void remember_messages(const Row& row) const;

  struct Said {
    std::mutex mutex;
    Notes messages;
  };

  const Invocation& invocation_;
  Variations variations_;
  std::string verb_;
  bool keeps_results_;
  OptionValues scenario_;
  std::string id_;
  std::uint64_t shard_ = 0;
  std::uint64_t shards_ = 1;
  std::unique_ptr<Said> said_ = std::make_unique<Said>();
};

}  // namespace cachechain
