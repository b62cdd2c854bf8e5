#pragma once

#include <optional>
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

  void prefetch(Content content) const {
    if (direct_) {
      direct_->prefetch(content);
    } else {
      hashed_.prefetch(content);
    }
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
    if (direct_) {
      direct_->remove(contents_[slot]);
    } else {
      hashed_.remove(contents_[slot]);
    }
    spare_.push_back(slot);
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
