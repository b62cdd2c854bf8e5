#pragma once

#include <array>
#include <span>
#include <vector>

#include "base/huge_pages.hpp"
#include "src/vod/proxy_state.hpp"

namespace cachechain {

/// The resident blocks by (score, ticket): one queue per score, in order of tickets. A renewed
/// block is queued again, and its old entry is known by its ticket and skipped. So all writes are
/// in sequence, where a linked list would touch three scattered blocks for each step.
///
/// Renewals are only noted at first, and are queued many at a time. That lets a policy renew on a
/// condition without a branch, and lets the tickets be fetched ahead.
class ScoreQueues {
 public:
  enum class Scores : std::uint8_t { all_zero, kept };

  ScoreQueues(const ProxyState& state, Scores scores)
      : state_(state), keeps_scores_(scores == Scores::kept) {}
  ScoreQueues(const ScoreQueues&) = delete;
  ScoreQueues& operator=(const ScoreQueues&) = delete;

  /// Makes room for new videos, and drops stale entries once they far outnumber the others.
  void begin_round();

  /// A resident block must be renewed after its score has changed.
  std::uint32_t& score(std::size_t id) { return scores_[id]; }
  /// Gives a resident block the next ticket.
  void renew(BlockId id, bool condition = true) {
    *noted_end_ = id;
    noted_end_ += condition;
    if (noted_end_ == noted_.data() + noted_.size()) [[unlikely]] {
      settle();
    }
  }
  /// Queues the noted renewals. What follows here sees only those that have been.
  void settle();

  /// From one counter.
  std::uint64_t ticket(BlockId id) const { return tickets_[id]; }
  /// Takes a resident block out of the queues, keeping its place in the order of tickets.
  void set_aside(BlockId id) { tickets_[id] &= ~std::uint64_t{1}; }
  bool is_queued(BlockId id) const { return tickets_[id] % 2 == 1; }

  /// Evicts the lowest `count`.
  void evict(std::size_t count, std::vector<BlockId>& victims);
  /// Up to `count` of the lowest, in order.
  std::vector<BlockId> lowest(std::size_t count) const;
  /// Puts every block at score 0, in order of tickets.
  void clear_scores();

 private:
  /// Scores from here on share one queue, which is sorted on the rare occasions that it is reached.
  static constexpr std::uint32_t shared_level = 4096;
  static constexpr std::size_t most_noted = 1024;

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
    return static_cast<std::uint32_t>(tickets_[entry.block]) == entry.ticket;
  }
  void compact(Queue& queue);
  void sort(Queue& queue);

  const ProxyState& state_;
  bool keeps_scores_;
  /// By block.
  LargeVector<std::uint64_t> tickets_;
  LargeVector<std::uint32_t> scores_;
  std::array<BlockId, most_noted> noted_{};
  BlockId* noted_end_ = noted_.data();
  std::vector<Queue> queues_{1};
  std::uint32_t lowest_ = 0;
  /// Each ticket has made one entry, and so many of those are gone.
  std::uint64_t dropped_ = 0;
  std::uint64_t next_ticket_ = 1;
};

/// A policy that evicts by (score, ticket).
class ScoredPolicy : public ProxyPolicy {
 public:
  explicit ScoredPolicy(const ProxyState& state,
                        ScoreQueues::Scores scores = ScoreQueues::Scores::all_zero)
      : state_(state), queues_(state, scores) {}

  void begin_round() { queues_.begin_round(); }
  void insert(BlockId block) { queues_.renew(block); }
  void evict(std::size_t count, std::vector<BlockId>& victims) {
    queues_.settle();
    queues_.evict(count, victims);
  }
  void end_round() { queues_.settle(); }
  std::vector<BlockId> order() const { return queues_.lowest(state_.resident); }

 protected:
  const ProxyState& state_;
  ScoreQueues queues_;
};

}  // namespace cachechain
