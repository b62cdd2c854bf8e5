#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "src/vod/proxy_state.hpp"

namespace cachechain {

/// The resident blocks by (score, ticket): one queue per score, in order of tickets. A renewed
/// block is queued again, and its old entry is known by its ticket and skipped. So all writes are
/// in sequence, where a linked list would touch three scattered blocks for each step.
class ScoreQueues {
 public:
  explicit ScoreQueues(ProxyState& state) : state_(state) {}

  /// Gives the block the next ticket, at its present score.
  [[gnu::always_inline]] void renew(BlockId id) {
    BlockState& block = state_.blocks[id];
    block.ticket = next_ticket_ += 2;
    const std::uint32_t level = std::min(block.score, shared_level);
    if (level >= queues_.size()) [[unlikely]] {
      queues_.resize(level + 1);
    }
    queues_[level].entries.push_back({id, static_cast<std::uint32_t>(block.ticket)});
    if (level < lowest_) [[unlikely]] {
      lowest_ = level;
    }
  }

  /// Takes a resident block out of the queues, keeping its place in the order of tickets.
  void set_aside(BlockId id) { state_.blocks[id].ticket &= ~std::uint64_t{1}; }
  bool is_queued(BlockId id) const { return state_.blocks[id].ticket % 2 == 1; }

  /// Evicts the lowest `count`.
  void evict(std::size_t count, std::vector<BlockId>& victims);
  /// Up to `count` of the lowest, in order.
  std::vector<BlockId> lowest(std::size_t count) const;
  /// Drops stale entries once they far outnumber the others.
  void tidy();
  /// Puts every block at score 0, in order of tickets.
  void clear_scores();

 private:
  /// Scores from here on share one queue, which is sorted on the rare occasions that it is reached.
  static constexpr std::uint32_t shared_level = 4096;

  struct Entry {
    BlockId block;
    /// The low half. Tickets in a queue are odd, so this never matches an absent block's.
    std::uint32_t ticket;
  };
  struct Queue {
    std::vector<Entry> entries;
    std::size_t head = 0;
  };

  bool is_current(Entry entry) const {
    return static_cast<std::uint32_t>(state_.blocks[entry.block].ticket) == entry.ticket;
  }
  void compact(Queue& queue);
  void sort(Queue& queue);

  ProxyState& state_;
  std::vector<Queue> queues_;
  std::uint32_t lowest_ = 0;
  /// Each ticket has made one entry, and so many of those are gone.
  std::uint64_t dropped_ = 0;
  std::uint64_t next_ticket_ = 1;
};

/// A policy that evicts by (score, ticket).
class ScoredPolicy : public ProxyPolicy {
 public:
  explicit ScoredPolicy(ProxyState& state) : state_(state), queues_(state) {}

  void begin_round() { queues_.tidy(); }
  void insert(BlockId block) { queues_.renew(block); }
  void evict(std::size_t count, std::vector<BlockId>& victims) { queues_.evict(count, victims); }
  std::vector<BlockId> order() const { return queues_.lowest(state_.resident); }

 protected:
  ProxyState& state_;
  ScoreQueues queues_;
};

}  // namespace cachechain
