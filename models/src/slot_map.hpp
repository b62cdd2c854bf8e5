#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "models/slot_index.hpp"

namespace cachechain {

/// Gives contents their slots where the number of slots is not known in advance. Its memory follows
/// the slots in use, since it changes between the two kinds of index as they suit.
class SlotMap {
 public:
  void allow_for(std::size_t catalogue) {
    if (catalogue > catalogue_) {
      catalogue_ = std::bit_ceil(catalogue);
      rebuild();
    }
  }

  Slot find(Content content) const {
    return direct_ ? direct_->find(content) : hashed_.find(content);
  }

  [[gnu::always_inline]] void prefetch(Content content) const {
    if (direct_) {
      direct_->prefetch(content);
    } else {
      hashed_.prefetch(content);
    }
  }

  [[gnu::always_inline]] void prefetch_slot(Slot slot) const {
    __builtin_prefetch(&contents_[slot]);
  }
  Content content_in(Slot slot) const { return contents_[slot]; }

  /// Takes a slot that was forgotten or, if there is none, the next in rising order.
  Slot add(Content content) {
    if (spare_.empty()) [[unlikely]] {
      add_spare();
    }
    const Slot slot = spare_.back();
    spare_.pop_back();
    contents_[slot] = content;
    enter(content, slot);
    return slot;
  }

  void forget(Slot slot) {
    leave(contents_[slot]);
    spare_.push_back(slot);
  }

  /// Gives a slot that is in use to another content.
  void rename(Slot slot, Content content) {
    leave(std::exchange(contents_[slot], content));
    enter(content, slot);
  }

  double bytes() const {
    return 8.0 * most_slots_ + (direct_ ? 4.0 * catalogue_ : 128.0 * most_slots_);
  }

 private:
  void enter(Content content, Slot slot) {
    if (direct_) {
      direct_->add(content, slot);
    } else {
      hashed_.add(content, slot);
    }
  }

  void leave(Content content) {
    if (direct_) {
      direct_->remove(content);
    } else {
      hashed_.remove(content);
    }
  }

  void add_spare();
  void rebuild();

  std::size_t catalogue_ = 0;
  /// What the index was built for. It is one less than a power of two, which fills a hashed index
  /// best.
  std::size_t most_slots_ = 15;
  /// By slot.
  std::vector<Content> contents_;
  std::vector<Slot> spare_;
  /// If there is no direct index, the hashed one is in use.
  std::optional<DirectIndex> direct_;
  HashedIndex hashed_{most_slots_, 0};
};

}  // namespace cachechain
