#pragma once

#include <algorithm>
#include <list>
#include <map>
#include <numeric>

#include <cmath>
#include "models/policy_facts.hpp"
#include "models/timed_cache.hpp"

namespace cachechain {

/// Each deterministic policy with sizes, erasing and expiry, written straight from the rules in
/// docs/policies.md and docs/replay.md. It searches and sums its lists at every step, and shares no
/// code with the stores.
class PlainCache {
 public:
  explicit PlainCache(const TimedCacheSetup& setup)
      : setup_(setup),
        kind_(facts_of(setup.policy).kind),
        parameter_(facts_of(setup.policy).parameter_or_zero()),
        capacity_(setup.capacity) {
    if (kind_ == "slru") {
      held_.resize(parameter_ <= capacity_ ? parameter_ : 1);
    }
  }

  /// Writes and deletes get `miss_reply`. `may_store` is false where an admission rule refuses.
  Reply serve(Operation operation, Content content, std::uint64_t size, double now, double ttl,
              bool may_store = true) {
    size = setup_.counts_bytes ? size : 1;
    for (const Content held : contents()) {
      if (const Entry& entry = *find(held).second;
          entry.dies <= now || entry.used + setup_.idle <= now) {
        erase(held);
      }
    }
    const Entry fresh{content, may_store ? size : capacity_ + 1, now + (ttl > 0 ? ttl : setup_.ttl),
                      now};
    const auto [list, entry] = find(content);
    if (operation == Operation::read) {
      count(content, list != nullptr ? entry->size : size);
      if (list == nullptr) {
        store(fresh);
        return miss_reply;
      }
      entry->used = now;
      const Reply reply = entry->is_stale ? stale_hit_reply : hit_reply;
      hit(*list, entry);
      return reply;
    }
    if (operation == Operation::erase || setup_.on_write != OnWrite::ignore) {
      erase(content);
    } else if (list != nullptr) {
      entry->is_stale = true;
    }
    if (operation == Operation::write && setup_.on_write == OnWrite::store) {
      store(fresh);
    }
    return miss_reply;
  }

  /// In rising order.
  std::vector<Content> contents() const {
    std::vector<Content> all;
    for (const List& list : held_) {
      std::ranges::transform(list, std::back_inserter(all), &Entry::content);
    }
    std::ranges::sort(all);
    return all;
  }

  /// For a policy that leaves its victims to chance: the next miss evicts these, and must need to.
  std::vector<Content> victims;
  bool took_needless_victim = false;

 private:
  struct Entry {
    Content content = 0;
    std::uint64_t size = 0;
    double dies = 0;
    double used = 0;
    std::uint64_t hits = 0;
    bool is_stale = false;
  };
  /// Newest first.
  using List = std::list<Entry>;

  static std::uint64_t sum(const List& list) {
    return std::accumulate(list.begin(), list.end(), std::uint64_t{0},
                           [](std::uint64_t all, const Entry& one) { return all + one.size; });
  }
  static void to_front(List& to, List& from, List::iterator entry) {
    to.splice(to.begin(), from, entry);
  }
  static void oldest_to_front(List& to, List& from) { to_front(to, from, std::prev(from.end())); }
  static void trim(List& list, std::uint64_t room) {
    while (sum(list) > room) {
      list.pop_back();
    }
  }

  std::uint64_t used() const {
    return std::accumulate(held_.begin(), held_.end(), std::uint64_t{0},
                           [](std::uint64_t all, const List& list) { return all + sum(list); });
  }

  std::pair<List*, List::iterator> find(Content content) {
    for (List& list : held_) {
      if (const auto entry = std::ranges::find(list, content, &Entry::content);
          entry != list.end()) {
        return {&list, entry};
      }
    }
    return {nullptr, {}};
  }

  void erase(Content content) {
    if (const auto [list, entry] = find(content); list != nullptr) {
      if (hand_ == content) {
        hand_ = entry == list->begin() ? std::nullopt : std::optional(std::prev(entry)->content);
      }
      list->erase(entry);
    }
  }

  void count(Content content, std::uint64_t size) {
    counts_[content] = std::min(counts_[content] + 1, 15);
    since_halving_ += size;
    if (since_halving_ >= 10 * capacity_) {
      since_halving_ = 0;
      std::ranges::for_each(counts_, [](auto& one) { one.second /= 2; });
    }
  }

  void hit(List& list, List::iterator entry) {
    const std::size_t place = &list - held_.data();
    const std::uint64_t most_marks = is_s3fifo() ? 3 : 1;
    // For plain LFU the parameter is 0, and this wraps round to no limit.
    const std::uint64_t most_hits = kind_ == "lfu" ? parameter_ - 1 : most_marks;
    entry->hits = std::min(entry->hits + 1, most_hits);
    if (kind_ == "lru" || kind_ == "lfu" || (kind_ == "2q" && place == 1)) {
      to_front(list, list, entry);
    } else if (kind_ == "climb" && std::next(entry) != list.end()) {
      list.splice(entry, list, std::next(entry));
    } else if (kind_ == "arc") {
      to_front(held_[1], list, entry);
    } else if (kind_ == "slru") {
      to_front(held_[std::min(place + 1, held_.size() - 1)], list, entry);
      hand_down_segments();
    } else if (kind_ == "tinylfu") {
      to_front(held_[place == 0 ? 0 : 2], list, entry);
      while (sum(held_[2]) > 8 * main_room() / 10) {
        oldest_to_front(held_[1], held_[2]);
      }
    }
  }

  void hand_down_segments() {
    const std::uint64_t share = capacity_ / held_.size();
    bool reaches_lowest = false;
    for (std::size_t segment = held_.size() - 1; segment > 0; --segment) {
      while (sum(held_[segment]) > share) {
        oldest_to_front(held_[segment - 1], held_[segment]);
        reaches_lowest = segment == 1;
      }
    }
    if (reaches_lowest) {
      trim(held_[0], share + capacity_ % held_.size());
    }
  }

  void store(const Entry& entry) {
    if (entry.size > capacity_ || kind_ == "static") {
      return;
    }
    has_sizes_ |= entry.size > 1;
    const std::optional<std::size_t> ghost_list = recall(entry.content);
    evict_given_victims(entry.size);
    while (used() + entry.size > capacity_) {
      evict(entry.size, ghost_list);
    }
    if (kind_ != "arc") {
      trim(ghosts_[0], kind_ == "2q" ? capacity_ / 2 : 9 * capacity_ / 10);
    }
    held_[list_for(entry.size, ghost_list.has_value())].push_front(entry);
    if (kind_ == "tinylfu") {
      drain_window(0);
    }
  }

  void evict_given_victims(std::uint64_t size) {
    std::uint64_t largest = 0;
    for (const Content victim : victims) {
      if (const auto [list, entry] = find(victim); list != nullptr) {
        largest = std::max(largest, entry->size);
        list->erase(entry);
      }
    }
    took_needless_victim |= largest > 0 && used() + largest + size <= capacity_;
  }

  /// Takes the content off its list of ghosts, and says which that was.
  std::optional<std::size_t> recall(Content content) {
    for (std::size_t list = 0; list < 2; ++list) {
      List& own = ghosts_.at(list);
      if (const auto ghost = std::ranges::find(own, content, &Entry::content); ghost != own.end()) {
        const double step =
            std::max(1.0, 1.0 * sum(ghosts_.at(1 - list)) / std::max<std::uint64_t>(sum(own), 1));
        target_ = std::clamp<double>(target_ + (list == 0 ? step : -step), 0, capacity_);
        if (has_sizes_) {
          target_ = std::round(target_ * 720720) / 720720;
        }
        own.erase(ghost);
        return list;
      }
    }
    return std::nullopt;
  }

  std::size_t list_for(std::uint64_t size, bool was_ghost) const {
    if (kind_ == "slru") {
      for (std::size_t segment = 0; segment < held_.size(); ++segment) {
        const std::uint64_t remainder = segment == 0 ? capacity_ % held_.size() : 0;
        if (sum(held_[segment]) + size <= capacity_ / held_.size() + remainder) {
          return segment;
        }
      }
    }
    const bool fills_main = kind_ == "s3fifo-v1" && !has_evicted_ && sum(held_[0]) >= tenth();
    return was_ghost || fills_main ? 1 : 0;
  }

  void evict(std::uint64_t size, std::optional<std::size_t> ghost_list) {
    has_evicted_ = true;
    List& first = held_[0];
    if (kind_ == "climb") {
      first.pop_front();
    } else if (kind_ == "lfu") {
      erase(std::ranges::min_element(first.rbegin(), first.rend(), {}, &Entry::hits)->content);
    } else if (kind_ == "sieve") {
      evict_at_hand();
    } else if (kind_ == "2q") {
      if (sum(first) > capacity_ / 4 || held_[1].empty()) {
        oldest_to_front(ghosts_[0], first);
      } else {
        held_[1].pop_back();
      }
    } else if (is_s3fifo()) {
      step_s3fifo();
    } else if (kind_ == "arc") {
      step_arc(size, ghost_list);
    } else if (kind_ == "tinylfu") {
      evict_by_counts(size);
    } else {
      while (kind_ == "clock" && std::exchange(first.back().hits, 0) > 0) {
        oldest_to_front(first, first);
      }
      std::ranges::find(held_, false, &List::empty)->pop_back();
    }
  }

  void evict_at_hand() {
    List& list = held_[0];
    auto entry = hand_ ? find(*hand_).second : std::prev(list.end());
    while (std::exchange(entry->hits, 0) > 0) {
      entry = std::prev(entry == list.begin() ? list.end() : entry);
    }
    hand_ = entry->content;
    erase(entry->content);
  }

  void step_arc(std::uint64_t size, std::optional<std::size_t> ghost_list) {
    if (!ghost_list && sum(held_[0]) + sum(ghosts_[0]) + size > capacity_) {
      if (ghosts_[0].empty()) {
        held_[0].pop_back();
        return;
      }
      ghosts_[0].pop_back();
    } else if (!ghost_list && !ghosts_[1].empty() &&
               used() + sum(ghosts_[0]) + sum(ghosts_[1]) >= 2 * capacity_) {
      ghosts_[1].pop_back();
    }
    const double once = sum(held_[0]);
    const bool from_t1 =
        held_[1].empty() || (once > 0 && (once > target_ || (ghost_list == 1 && once == target_)));
    oldest_to_front(ghosts_.at(from_t1 ? 0 : 1), held_[from_t1 ? 0 : 1]);
  }

  void step_s3fifo() {
    List& small = held_[0];
    List& main = held_[1];
    if (sum(main) <= capacity_ - tenth()) {
      while (!small.empty()) {
        if (std::exchange(small.back().hits, 0) < 2) {
          oldest_to_front(ghosts_[0], small);
          return;
        }
        oldest_to_front(main, small);
      }
    }
    while (main.back().hits > 0) {
      --main.back().hits;
      oldest_to_front(main, main);
    }
    main.pop_back();
  }

  bool window_overflows(std::uint64_t size) const {
    return !held_[0].empty() && sum(held_[0]) + size > window_room();
  }

  void drain_window(std::uint64_t size) {
    while (window_overflows(size) && used() - sum(held_[0]) + held_[0].back().size <= main_room()) {
      oldest_to_front(held_[1], held_[0]);
    }
  }

  void evict_by_counts(std::uint64_t size) {
    drain_window(size);
    List& main = held_[held_[1].empty() ? 2 : 1];
    const bool window_loses =
        main.empty() || (window_overflows(size) &&
                         counts_[held_[0].back().content] <= counts_[main.back().content]);
    (window_loses ? held_[0] : main).pop_back();
  }

  bool is_s3fifo() const { return kind_.starts_with("s3fifo"); }
  std::uint64_t tenth() const { return std::max<std::uint64_t>(capacity_ / 10, 1); }
  std::uint64_t window_room() const { return std::max<std::uint64_t>(capacity_ / 100, 1); }
  std::uint64_t main_room() const { return capacity_ - std::min(window_room(), capacity_); }

  TimedCacheSetup setup_;
  std::string_view kind_;
  std::uint64_t parameter_;
  std::uint64_t capacity_;
  /// SLRU's segments from the lowest; new and main; small and main; T1 and T2; or window, probation
  /// and protected.
  std::vector<List> held_ = std::vector<List>(3);
  std::array<List, 2> ghosts_;
  std::optional<Content> hand_;
  double target_ = 0;
  bool has_evicted_ = false;
  bool has_sizes_ = false;
  std::map<Content, int> counts_;
  std::uint64_t since_halving_ = 0;
};

}  // namespace cachechain
