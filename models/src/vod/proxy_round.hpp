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

  RoundCounts play(std::uint64_t round, Transfers* transfers) override {
    state_.round = round;
    rule_.begin_round();
    roster_.begin_round(rule_);
    waiting_.gather();
    serve_hits();
    const Proxy& proxy = state_.proxy;
    const std::size_t pinned =
        Rule::pins_requests ? roster_.cohorts().count() - waiting_.size() : 0;
    RoundCounts counts{.requests = state_.viewers.size(),
                       .hits = waiting_.hits().size(),
                       .fetches = static_cast<std::size_t>(std::min<std::uint64_t>(
                           {waiting_.size(), proxy.bandwidth, proxy.capacity - pinned}))};
    waiting_.choose(counts.fetches);
    victims_.clear();
    if (state_.resident + counts.fetches > proxy.capacity) {
      rule_.evict(state_.resident + counts.fetches - proxy.capacity, victims_);
      std::ranges::for_each(victims_, [&](BlockId block) { flip_bit(state_.held, block); });
    }
    counts.served = waiting_.served().size();
    counts.evictions = victims_.size();
    counts.resident = state_.resident += counts.fetches - counts.evictions;
    if (transfers != nullptr) {
      list_transfers(*transfers);
    }
    serve_waiters();
    rule_.end_round();
    return counts;
  }

  Placement snapshot() const override {
    Placement lists(2);
    const auto list = [&](std::vector<Content>& to, BlockId block) {
      to.insert(to.end(), {static_cast<Content>(state_.video_ids[block / state_.proxy.blocks]),
                           block % state_.proxy.blocks});
    };
    std::ranges::for_each(state_.viewers,
                          [&](const Viewer& viewer) { list(lists[0], state_.block_of(viewer)); });
    std::vector<BlockId> held = rule_.order();
    for (BlockId block = 0; held.size() < state_.resident; ++block) {
      if (state_.is_resident(block)) {
        held.push_back(block);
      }
    }
    std::ranges::for_each(held, [&](BlockId block) { list(lists[1], block); });
    return lists;
  }

 private:
  static constexpr bool takes_steps = requires { &Rule::step; };

  BlockId block_of(std::uint32_t number) const { return state_.block_of(state_.viewers[number]); }

  void list_transfers(Transfers& transfers) const {
    transfers.evicted = victims_;
    for (auto* list : {&transfers.hits, &transfers.fetched, &transfers.served}) {
      list->clear();
    }
    for (const std::uint32_t number : waiting_.hits()) {
      transfers.hits.push_back(block_of(number));
    }
    std::vector<bool> is_listed(roster_.cohorts().sizes().counts().size());
    for (const std::uint32_t number : waiting_.served()) {
      const Viewer& viewer = state_.viewers[number];
      transfers.served.push_back(block_of(number));
      if (!is_listed[viewer.cohort]) {
        is_listed[viewer.cohort] = true;
        transfers.fetched.push_back(block_of(number));
      }
    }
  }

  [[gnu::noinline]] void serve_hits() {
    for (const std::uint32_t number : waiting_.hits()) {
      if constexpr (takes_steps) {
        rule_.step(state_.request_of(state_.viewers[number]), false);
      } else {
        rule_.deliver(block_of(number));
      }
    }
  }

  // A group's first member is known by finding the block still absent.
  [[gnu::noinline]] void serve_waiters() {
    if constexpr (takes_steps) {
      const std::uint32_t* next_served = waiting_.served().data();
      for (const std::uint32_t number : waiting_.waiters()) {
        const Request request = state_.request_of(state_.viewers[number]);
        const bool is_served = *next_served == number;
        next_served += is_served;
        rule_.step(request, set_bit_if(state_.held, request.block, is_served));
      }
    } else {
      for (const std::uint32_t number : waiting_.served()) {
        const BlockId block = block_of(number);
        set_bit_if(state_.held, block, true) ? rule_.insert(block) : rule_.deliver(block);
      }
    }
  }

  ProxyState state_;
  Rule rule_;
  Roster roster_{state_};
  WaitingGroups waiting_{state_, roster_.cohorts()};
  std::vector<BlockId> victims_;
};

}  // namespace cachechain
