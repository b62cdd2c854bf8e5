#include "src/vod/score_queues.hpp"

#include <algorithm>
#include <utility>

namespace cachechain {

void ScoreQueues::evict(std::size_t count, std::vector<BlockId>& victims) {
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
          &state_.blocks[queue.entries[std::min(head + 32, queue.entries.size() - 1)].block]);
      const std::uint64_t current = is_current(entry);
      state_.blocks[entry.block].ticket &= current - 1;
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

void ScoreQueues::tidy() {
  if (next_ticket_ / 2 - dropped_ > 6 * state_.resident + 4 * queues_.size() + 256) {
    std::ranges::for_each(queues_, [&](Queue& queue) { compact(queue); });
  }
}

void ScoreQueues::clear_scores() {
  std::vector<Entry> all;
  for (Queue& queue : queues_) {
    compact(queue);
    all.insert(all.end(), queue.entries.begin(), queue.entries.end());
  }
  for (const Entry& entry : all) {
    state_.blocks[entry.block].score = 0;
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
    return std::pair(state_.blocks[entry.block].score, state_.blocks[entry.block].ticket);
  });
}

}  // namespace cachechain
