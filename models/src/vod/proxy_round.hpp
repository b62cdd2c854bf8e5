#pragma once

#include <algorithm>
#include <utility>

#include "src/vod/roster.hpp"
#include "src/vod/waiting_groups.hpp"

namespace cachechain {

/// The round, around a `ProxyPolicy`.
template <class Rule>
class ProxyRound final : public ProxyRun {
 public:
  template <class... Extra>
  explicit ProxyRound(const Proxy& proxy, const Extra&... extra)
      : state_{.proxy = proxy}, rule_(state_, extra...) {}

  void admit(const Viewing& viewing) override { roster_.admit(viewing); }

  [[gnu::flatten]] RoundCounts play(std::uint64_t round, Transfers* transfers) override {
    state_.round = round;
    rule_.begin_round();
    roster_.begin_round(rule_);
    if (transfers != nullptr) {
      list_hits(*transfers);
    }
    serve_hits();
    const Proxy& proxy = state_.proxy;
    RoundCounts counts{
        .requests = state_.viewers.size(),
        .hits = state_.viewers.size() - waiting_.waiters().size(),
        .fetches = std::min({waiting_.size(), proxy.bandwidth, proxy.capacity - rule_.pinned()})};
    waiting_.choose(counts.fetches);
    victims_.clear();
    if (state_.resident + counts.fetches > proxy.capacity) {
      rule_.evict(state_.resident + counts.fetches - proxy.capacity, victims_);
    }
    counts.evictions = victims_.size();
    counts.resident = state_.resident += counts.fetches - counts.evictions;
    counts.served = serve_waiters(transfers);
    return counts;
  }

  Placement snapshot() const override {
    Placement lists(2);
    const auto list = [&](std::vector<Content>& to, BlockId block) {
      to.insert(to.end(), {static_cast<Content>(state_.video_ids[block / state_.proxy.blocks]),
                           block % state_.proxy.blocks});
    };
    std::ranges::for_each(state_.viewers,
                          [&](const Viewer& viewer) { list(lists[0], viewer.block - 1); });
    std::vector<BlockId> held = rule_.order();
    for (BlockId block = 0; held.size() < state_.resident; ++block) {
      if (state_.blocks[block].is_resident()) {
        held.push_back(block);
      }
    }
    std::ranges::for_each(held, [&](BlockId block) { list(lists[1], block); });
    return lists;
  }

 private:
  static void advance(Viewer& viewer) {
    ++viewer.block;
    viewer.has_landed = false;
  }

  void list_hits(Transfers& transfers) const {
    for (auto* list : {&transfers.hits, &transfers.fetched, &transfers.served}) {
      list->clear();
    }
    for (const Viewer& viewer : state_.viewers) {
      if (state_.blocks[viewer.block].is_resident()) {
        transfers.hits.push_back(viewer.block);
      }
    }
  }

  void serve_hits() {
    waiting_.begin_round(state_);
    std::uint32_t number = 0;
    const std::uint32_t last = state_.viewers.size() - 1;
    const std::span<const Viewer> viewers = state_.viewers;
    const std::span<BlockState> blocks = state_.blocks;
    for (const Viewer& viewer : viewers) {
      // Each viewer is on a page of its own, and waiting for these was a quarter of a round's time.
      const std::int64_t soon = viewers[std::min(number + 64, last)].block;
      __builtin_prefetch(&blocks[soon]);
      if (rule_.far_offset() != 0) {
        __builtin_prefetch(
            &blocks[std::clamp<std::int64_t>(soon + rule_.far_offset(), 0, blocks.size() - 1)]);
      }
      if (BlockState& block = blocks[viewer.block]; block.is_resident()) {
        rule_.step(viewer);
        rule_.deliver(viewer.block);
      } else {
        waiting_.add(number, viewer, block);
      }
      ++number;
    }
  }

  std::uint64_t serve_waiters(Transfers* transfers) {
    constexpr bool takes_steps =
        !std::is_same_v<decltype(&Rule::step), decltype(&ProxyPolicy::step)>;
    const std::span<const WaitingGroups::Waiter> waiters = waiting_.waiters();
    const std::span<const Viewer> viewers = state_.viewers;
    std::size_t stepped = 0;
    const auto step_up_to = [&](std::size_t end) {
      for (; takes_steps && stepped < end; ++stepped) {
        rule_.step(viewers[waiters[stepped].viewer]);
      }
    };
    const std::span<const std::uint32_t> fetched = waiting_.fetched();
    for (std::size_t i = 0; i < fetched.size(); ++i) {
      const std::uint32_t place = fetched[i];
      __builtin_prefetch(
          &state_.blocks[waiters[fetched[std::min(i + 12, fetched.size() - 1)]].block]);
      step_up_to(place + 1);
      const BlockId block = waiters[place].block;
      const bool is_first = waiters[place].first == place;
      is_first ? rule_.insert(block) : rule_.deliver(block);
      if (transfers != nullptr) {
        transfers->served.push_back(block);
        transfers->fetched.insert(transfers->fetched.end(), is_first ? 1 : 0, block);
      }
    }
    step_up_to(waiters.size());
    if (transfers != nullptr) {
      transfers->evicted = victims_;
    }
    std::ranges::for_each(state_.viewers, advance);
    return fetched.size();
  }

  ProxyState state_;
  Rule rule_;
  Roster roster_{state_};
  WaitingGroups waiting_;
  std::vector<BlockId> victims_;
};

}  // namespace cachechain
