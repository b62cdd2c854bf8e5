#pragma once

#include "src/slot_lists.hpp"

namespace cachechain {

/// How often each content was requested lately. A count stops at 15, and all are halved, rounding
/// down, whenever the requests' sizes have added up to another `period`.
class AgingCounts {
 public:
  explicit AgingCounts(std::uint64_t period) : period_(period) {}

  int of(Content content) const { return content < counts_.size() ? counts_[content] : 0; }

  void add(Content content, std::uint64_t size) {
    if (content >= counts_.size()) [[unlikely]] {
      counts_.resize(content + std::size_t{1});
    }
    if (counts_[content] == 0) {
      counted_.push_back(content);
    }
    counts_[content] += counts_[content] < highest_count ? 1 : 0;
    since_halving_ += size;
    if (since_halving_ >= period_) [[unlikely]] {
      since_halving_ = 0;
      std::erase_if(counted_, [&](Content one) { return (counts_[one] /= 2) == 0; });
    }
  }

 private:
  static constexpr int highest_count = 15;

  std::uint64_t period_;
  std::uint64_t since_halving_ = 0;
  /// By content.
  std::vector<Mark> counts_;
  /// The contents whose count is above 0, so that halving need not visit the whole catalogue.
  std::vector<Content> counted_;
};

/// W-TinyLFU (Einziger, Friedman and Manes, ACM Transactions on Storage 2017), with exact counts in
/// place of a sketch. Misses enter a small LRU window. To go on into the main part, a segmented
/// LRU, a content must have been requested more often than the one that it would replace.
template <class Sizes>
class TinyLfuOrder {
 public:
  explicit TinyLfuOrder(const StoreSetup& setup)
      : window_room_(std::max<std::uint64_t>(setup.capacity / 100, 1)),
        main_room_(setup.capacity - std::min(window_room_, setup.capacity)),
        protected_room_(8 * main_room_ / 10),
        counts_(10 * setup.capacity),
        lists_(setup) {}

  void count_miss(Content content, std::uint64_t size) { counts_.add(content, size); }

  void expect(Content content, std::uint64_t size) {
    newcomer_ = content;
    newcomer_size_ = size;
  }

  void insert(Slot slot) {
    make_entry(content_of_, slot);
    content_of_[slot] = newcomer_;
    lists_.push_front(slot, window);
    drain_window(0);
  }

  void touch(Slot slot) {
    counts_.add(content_of_[slot], lists_.size_of(slot));
    lists_.move_to_front(slot, lists_.list_of(slot) == window ? window : protection);
    while (lists_.used(protection) > protected_room_) {
      lists_.push_front(lists_.pop_oldest(protection), probation);
    }
  }

  Slot victim(std::uint32_t /*draw*/) {
    drain_window(newcomer_size_);
    const Slot main = lists_.is_empty(probation) ? protection : probation;
    if (lists_.is_empty(main)) {
      return lists_.oldest(window);
    }
    if (!window_overflows(newcomer_size_)) {
      return lists_.oldest(main);
    }
    const Slot candidate = lists_.oldest(window);
    const Slot resident = lists_.oldest(main);
    return counts_.of(content_of_[candidate]) > counts_.of(content_of_[resident]) ? resident
                                                                                  : candidate;
  }

  Slot follower(Slot slot) const { return lists_.newer(slot); }
  void erase(Slot slot) { lists_.remove(slot); }

  /// The marks are the counts. Those of contents that are not held are left out.
  CacheState state() const {
    CacheState whole;
    for (const Slot list : {window, probation, protection}) {
      for (Marked& entry : whole.held.emplace_back(lists_.newest_first(list))) {
        entry.mark = counts_.of(content_of_[entry.content]);
      }
    }
    return whole;
  }

 private:
  enum List : Slot { window, probation, protection };

  bool window_overflows(std::uint64_t with_size) const {
    return !lists_.is_empty(window) && lists_.used(window) + with_size > window_room_;
  }

  /// Moves the window's overflow to probation, as far as the main part has room for it.
  void drain_window(std::uint64_t with_size) {
    while (window_overflows(with_size) && lists_.used(probation) + lists_.used(protection) +
                                                  lists_.size_of(lists_.oldest(window)) <=
                                              main_room_) {
      lists_.push_front(lists_.pop_oldest(window), probation);
    }
  }

  std::uint64_t window_room_;
  std::uint64_t main_room_;
  std::uint64_t protected_room_;
  AgingCounts counts_;
  SlotQueues<3, Sizes> lists_;
  std::vector<Content> content_of_;
  Content newcomer_ = 0;
  std::uint64_t newcomer_size_ = 0;
};

}  // namespace cachechain
