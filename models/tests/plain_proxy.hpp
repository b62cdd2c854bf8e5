#pragma once

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "models/vod/proxy_run.hpp"

namespace cachechain {

/// The round of docs/vod.md as plainly as it can be written. It keeps no scores: each is counted
/// afresh from where the viewers are whenever something must be evicted.
class PlainProxy {
 public:
  /// Video and block.
  using Block = std::pair<std::uint64_t, std::int64_t>;

  PlainProxy(const Proxy& proxy, Workload workload)
      : proxy_(proxy),
        window_(proxy.window.value_or(proxy.blocks)),
        workload_(std::move(workload)) {}

  RoundCounts play(std::uint64_t round) {
    if (proxy_.policy == VodPolicy::lfu && proxy_.lfu_reset > 0 && round % proxy_.lfu_reset == 0) {
      deliveries_.clear();
    }
    move_viewers(round);
    RoundCounts counts{.requests = wants_.size()};
    std::vector<std::size_t> waiters;
    for (const auto& [viewer, block] : wants_) {
      tickets_.contains(block) ? step(viewer, true) : waiters.push_back(viewer);
    }
    counts.hits = wants_.size() - waiters.size();
    const std::set<Block> fetched = choose(waiters);
    const std::size_t before = tickets_.size();
    make_room(fetched.size());
    counts.fetches = fetched.size();
    counts.evictions = before - tickets_.size();
    for (const std::size_t viewer : waiters) {
      counts.served += fetched.count(wants_[viewer]);
      step(viewer, fetched.contains(wants_[viewer]));
    }
    counts.resident = tickets_.size();
    return counts;
  }

  std::set<Block> resident() const {
    std::set<Block> blocks;
    std::ranges::for_each(tickets_, [&](const auto& entry) { blocks.insert(entry.first); });
    return blocks;
  }

 private:
  bool counts_behind() const {
    return proxy_.policy == VodPolicy::cc || proxy_.policy == VodPolicy::carte_block;
  }
  bool counts_past() const { return proxy_.policy == VodPolicy::lfu_window; }
  bool by_sequences() const {
    return proxy_.policy == VodPolicy::carte || proxy_.policy == VodPolicy::ccvc;
  }

  void renew(Block block, std::int64_t offset) {
    block.second += offset;
    if (tickets_.contains(block)) {
      tickets_[block] = ++last_ticket_;
    }
  }

  void move_viewers(std::uint64_t round) {
    for (std::size_t viewer = 0; viewer < workload_.size(); ++viewer) {
      const Viewing& viewing = workload_[viewer];
      if (viewing.arrival == round) {
        wants_[viewer] = {viewing.video, 0};
      } else if (wants_.contains(viewer)) {
        const auto jump =
            std::ranges::find(viewing.jumps, round - viewing.arrival, &Viewing::Jump::after);
        const bool jumps = jump != viewing.jumps.end();
        wants_[viewer].second = jumps ? jump->block : wants_[viewer].second + 1;
        const bool leaves = round - viewing.arrival == viewing.duration ||
                            std::cmp_equal(wants_[viewer].second, proxy_.blocks);
        if (jumps || leaves) {
          withdraw(viewer);
        }
        if (leaves) {
          wants_.erase(viewer);
        }
      }
    }
  }

  void withdraw(std::size_t viewer) {
    for (std::int64_t i = 0; i < window_ && (counts_behind() || counts_past()); ++i) {
      renew(stepped_[viewer], counts_behind() ? i + 1 : -i);
    }
    stepped_.erase(viewer);
  }

  void step(std::size_t viewer, bool delivered) {
    const Block block = wants_[viewer];
    const bool landed = !stepped_.contains(viewer);
    stepped_[viewer] = block;
    if (counts_behind() || counts_past()) {
      for (std::int64_t i = 1; landed && i <= window_; ++i) {
        renew(block, counts_behind() ? i : i - window_);
      }
      if (!landed) {
        renew(block, counts_behind() ? window_ : -window_);
        renew(block, 0);
      }
    }
    if (delivered && !tickets_.contains(block)) {
      tickets_[block] = ++last_ticket_;
      deliveries_[block] = 1;
    } else if (delivered && !counts_behind() && !counts_past() &&
               proxy_.policy != VodPolicy::fifo) {
      renew(block, 0);
      ++deliveries_[block];
    }
  }

  /// The viewers in `where` who are at blocks `from` to `to` of a video.
  static std::int64_t viewers_at(const std::map<std::size_t, Block>& where, std::uint64_t video,
                                 std::int64_t from, std::int64_t to) {
    return std::ranges::count_if(where, [&](const auto& entry) {
      return entry.second.first == video && entry.second.second >= from &&
             entry.second.second <= to;
    });
  }

  bool is_requested(const Block& block) const {
    return viewers_at(wants_, block.first, block.second, block.second) > 0;
  }

  std::set<Block> choose(const std::vector<std::size_t>& waiters) {
    std::set<std::tuple<std::int64_t, std::int64_t, std::size_t, Block>> ranked;
    for (const std::size_t viewer : waiters) {
      const Block block = wants_[viewer];
      ranked.emplace(-viewers_at(wants_, block.first, block.second, block.second),
                     -std::ranges::count(waiters, block.first,
                                         [&](std::size_t other) { return wants_[other].first; }),
                     viewer, block);
    }
    const std::size_t pinned = std::ranges::count_if(
        resident(), [&](const Block& block) { return by_sequences() && is_requested(block); });
    std::set<Block> chosen;
    for (const auto& entry : ranked) {
      if (chosen.size() < std::min(proxy_.bandwidth, proxy_.capacity - pinned)) {
        chosen.insert(std::get<Block>(entry));
      }
    }
    return chosen;
  }

  std::int64_t score_of(const Block& block) {
    const auto [video, at] = block;
    if (counts_behind() || counts_past()) {
      return counts_behind() ? viewers_at(stepped_, video, at - window_, at - 1)
                             : viewers_at(stepped_, video, at, at + window_ - 1);
    }
    for (std::int64_t distance = 0; proxy_.policy == VodPolicy::lru_window && distance < window_;
         ++distance) {
      if (is_requested({video, at + distance})) {
        return window_ - distance;
      }
    }
    return proxy_.policy == VodPolicy::lfu ? deliveries_[block] : 0;
  }

  /// Blocks with the same key form one unit, and the least key goes first.
  std::array<double, 5> unit_of(const Block& block) {
    const auto [video, at] = block;
    const auto is_free = [&, own = video](std::int64_t other) {
      return tickets_.contains({own, other}) && !is_requested({own, other});
    };
    const auto real = [](auto number) { return static_cast<double>(number); };
    if (!by_sequences()) {
      return {real(score_of(block)), real(tickets_[block])};
    }
    if (!is_free(at)) {
      return {3};
    }
    const double viewers = real(viewers_at(wants_, video, 0, proxy_.blocks));
    if (viewers_at(wants_, video, 0, at) == 0) {
      return {0, viewers, real(video)};
    }
    std::int64_t start = at;
    std::int64_t end = at;
    for (; is_free(start - 1); --start) {
    }
    for (; is_free(end); ++end) {
    }
    if (proxy_.policy == VodPolicy::ccvc) {
      return {1, viewers, real(video), real(-start)};
    }
    return {1, real(start < window_),
            real(viewers_at(wants_, video, start - window_, start - 1)) / real(end - start),
            real(start), real(video)};
  }

  void make_room(std::size_t needed) {
    std::map<std::array<double, 5>, std::vector<Block>> units;
    std::ranges::for_each(resident(),
                          [&](const Block& block) { units[unit_of(block)].push_back(block); });
    for (auto unit = units.begin(); tickets_.size() + needed > proxy_.capacity; ++unit) {
      std::ranges::for_each(unit->second, [&](const Block& block) { tickets_.erase(block); });
    }
  }

  Proxy proxy_;
  std::int64_t window_;
  Workload workload_;
  /// By viewer: this round's request, and the last one for which the policy took its step.
  std::map<std::size_t, Block> wants_;
  std::map<std::size_t, Block> stepped_;
  std::map<Block, std::uint64_t> tickets_;
  std::map<Block, std::int64_t> deliveries_;
  std::uint64_t last_ticket_ = 0;
};

}  // namespace cachechain
