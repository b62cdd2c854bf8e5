#include "src/vod/score_queues.hpp"

#include <algorithm>
#include <utility>

#include "base/memory_limit.hpp"

namespace cachechain {

void ScoreQueues::begin_round() {
  const std::size_t blocks = state_.blocks();
  if (blocks > tickets_.capacity()) {
    // Growing by doubling from one video would touch twice the pages. Untouched ones cost nothing.
    tickets_.reserve(std::max(2 * blocks, static_cast<std::size_t>(std::min(
                                              {128.0 * blocks, memory_limit() / 256, 1e6}))));
    scores_.reserve(keeps_scores_ ? tickets_.capacity() : 0);
  }
  tickets_.resize(blocks);
  scores_.resize(keeps_scores_ ? blocks : 0);
  if (next_ticket_ / 2 - dropped_ > 6 * state_.resident + 4 * queues_.size() + 256) {
    std::ranges::for_each(queues_, [&](Queue& queue) { compact(queue); });
  }
}

[[gnu::noinline]] void ScoreQueues::settle() {
  const std::span<const BlockId> noted(noted_.data(), std::exchange(noted_end_, noted_.data()));
  // The levels are looked up in a loop of their own. Where loads may not overtake stores, as on
  // machines that disable speculative store bypass, one loop would wait for each score in turn.
  std::array<std::uint32_t, most_noted> levels;
  std::uint32_t highest = 0;
  std::uint32_t lowest = lowest_;
  for (std::size_t i = 0; i < noted.size(); ++i) {
    __builtin_prefetch(&tickets_[noted[i]]);
    levels[i] = keeps_scores_ ? std::min(scores_[noted[i]], shared_level) : 0;
    highest = std::max(highest, levels[i]);
    lowest = std::min(lowest, levels[i]);
  }
  lowest_ = lowest;
  queues_.resize(std::max(queues_.size(), highest + std::size_t{1}));
  std::uint64_t ticket = next_ticket_;
  for (std::size_t i = 0; i < noted.size(); ++i) {
    tickets_[noted[i]] = ticket += 2;
    queues_[levels[i]].entries.push_back({noted[i], static_cast<std::uint32_t>(ticket)});
  }
  next_ticket_ = ticket;
}

[[gnu::noinline]] void ScoreQueues::evict(std::size_t count, std::vector<BlockId>& victims) {
  std::size_t taken = victims.size();
  victims.resize(taken + count);
  for (; taken < victims.size(); ++lowest_) {
    Queue& queue = queues_[lowest_];
    if (lowest_ == shared_level) {
      sort(queue);
    }
    // Without branches, since whether an entry is stale is a coin toss.
    std::size_t head = queue.head;
    for (; head < queue.entries.size() && taken < victims.size(); ++head) {
      const Entry entry = queue.entries[head];
      __builtin_prefetch(
          &tickets_[queue.entries[std::min(head + 32, queue.entries.size() - 1)].block]);
      const std::uint64_t current = is_current(entry);
      tickets_[entry.block] &= current - 1;
      victims[taken] = entry.block;
      taken += current;
    }
    queue.head = head;
    if (2 * head >= queue.entries.size()) {
      queue.entries.erase(queue.entries.begin(), queue.entries.begin() + head);
      dropped_ += std::exchange(queue.head, 0);
    }
    if (taken == victims.size()) {
      return;
    }
  }
}

std::vector<BlockId> ScoreQueues::lowest(std::size_t count) const {
  std::vector<BlockId> found;
  for (const Queue& queue : queues_) {
    for (std::size_t at = queue.head; at < queue.entries.size() && found.size() < count; ++at) {
      if (is_current(queue.entries[at])) {
        found.push_back(queue.entries[at].block);
      }
    }
  }
  return found;
}

void ScoreQueues::clear_scores() {
  std::vector<Entry> all;
  for (Queue& queue : queues_) {
    compact(queue);
    all.insert(all.end(), queue.entries.begin(), queue.entries.end());
  }
  for (const Entry& entry : all) {
    scores_[entry.block] = 0;
  }
  queues_.assign(1, {.entries = std::move(all)});
  lowest_ = 0;
  sort(queues_[0]);
}

void ScoreQueues::compact(Queue& queue) {
  std::size_t kept = 0;
  for (const Entry entry : std::span(queue.entries).subspan(std::exchange(queue.head, 0))) {
    queue.entries[kept] = entry;
    kept += is_current(entry) ? 1 : 0;
  }
  dropped_ += queue.entries.size() - kept;
  queue.entries.resize(kept);
}

void ScoreQueues::sort(Queue& queue) {
  compact(queue);
  std::ranges::sort(queue.entries, {}, [&](const Entry& entry) {
    return std::pair(scores_[entry.block], tickets_[entry.block]);
  });
}

}  // namespace cachechain
