#pragma once

#include <utility>

#include "src/vod/score_queues.hpp"

namespace cachechain {

/// FIFO is the plain `ScoredPolicy`; LRU also renews the ticket on each delivery.
class LruProxy : public ScoredPolicy {
 public:
  using ScoredPolicy::ScoredPolicy;

  void deliver(BlockId block) { queues_.renew(block); }
};

class LfuProxy : public ScoredPolicy {
 public:
  explicit LfuProxy(const ProxyState& state) : ScoredPolicy(state, ScoreQueues::Scores::kept) {}

  void begin_round() {
    const std::uint64_t period = state_.proxy.lfu_reset;
    if (period > 0 && std::exchange(epoch_, state_.round / period) != state_.round / period) {
      queues_.clear_scores();
    }
    queues_.begin_round();
  }

  void insert(BlockId block) {
    queues_.score(block) = 1;
    queues_.renew(block);
  }

  void deliver(BlockId block) {
    std::uint32_t& score = queues_.score(block);
    score += score < UINT32_MAX ? 1 : 0;
    queues_.renew(block);
  }

 private:
  std::uint64_t epoch_ = 0;
};

class RandomProxy : public ProxyPolicy {
 public:
  RandomProxy(const ProxyState& /*state*/, RandomWords words) : words_(std::move(words)) {}

  void insert(BlockId block) { held_.push_back(block); }

  void evict(std::size_t count, std::vector<BlockId>& victims) {
    draws_.resize(count);
    words_(draws_);
    for (const std::uint64_t word : draws_) {
      BlockId& victim =
          held_[((word >> 32) * held_.size() + (((word & UINT32_MAX) * held_.size()) >> 32)) >> 32];
      victims.push_back(std::exchange(victim, held_.back()));
      held_.pop_back();
    }
  }

 private:
  RandomWords words_;
  std::vector<BlockId> held_;
  std::vector<std::uint64_t> draws_;
};

}  // namespace cachechain
