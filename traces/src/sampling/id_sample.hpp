#pragma once

#include <deque>

#include "cachechain/validation/replay.hpp"
#include "models/request_source.hpp"

namespace cachechain {

/// The misses of requests that were not the first for their id, and their bytes.
struct RepeatedMisses {
  double count = 0;
  double bytes = 0;
};

/// The requests for a share of the ids, in caches that are smaller by that share.
class MiniatureReplay {
 public:
  /// The options have one policy, and the capacities of the whole caches.
  MiniatureReplay(const ReplayOptions& options, double rate);

  /// Gives an id of the sample a number within it.
  Content number_new_id(std::optional<Bytes> size);
  void add(Content number, std::optional<Bytes> size);
  void end_warmup();
  Content ids() const { return ids_; }

  /// Estimates for the whole trace after its warm-up, in the order of `Replay::results`.
  std::vector<RepeatedMisses> estimates() const;

 private:
  void serve_waiting() const;
  std::vector<RepeatedMisses> since_start() const;

  double rate_;
  std::size_t caches_;
  /// Requests wait until there are enough for the engines to be quick.
  mutable Replay replay_;
  mutable RequestColumns waiting_;
  Content ids_ = 0;
  double bytes_of_first_requests_ = 0;
  std::vector<RepeatedMisses> in_warmup_;
};

/// One sample of the ids. It is replayed as a whole, and again in parts that share no id, whose
/// scatter shows how far the whole may be off.
class IdSample {
 public:
  /// The true value lies between the least and the greatest estimate of six parts, unless all six
  /// err to one side. That has a chance of 1 in 32.
  static constexpr std::uint32_t parts = 6;

  IdSample(const ReplayOptions& options, double rate);

  /// Ids must be numbered in the order of their first requests.
  void add_batch(const RequestBatch& batch);
  void end_warmup();

  double rate() const { return rate_; }
  /// The whole sample comes first, and then its parts.
  const std::deque<MiniatureReplay>& replays() const { return replays_; }

 private:
  /// An id's numbers in the whole sample and in its part.
  struct Numbers {
    Content in_whole = 0;
    Content in_part = 0;
  };

  double rate_;
  std::uint64_t salt_;
  std::deque<MiniatureReplay> replays_;
  /// By id.
  std::vector<Numbers> numbers_;
};

}  // namespace cachechain
