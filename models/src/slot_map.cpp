#include "src/slot_map.hpp"

namespace cachechain {

void SlotMap::add_spare() {
  spare_.push_back(contents_.size());
  contents_.emplace_back();
  if (contents_.size() > most_slots_) {
    most_slots_ = 2 * most_slots_ + 1;
    if (!direct_) {
      rebuild();
    }
  }
}

void SlotMap::rebuild() {
  direct_.reset();
  if (DirectIndex::suits(most_slots_, catalogue_)) {
    direct_.emplace(most_slots_, catalogue_);
  }
  hashed_ = HashedIndex(direct_ ? 0 : most_slots_, catalogue_);
  std::vector<bool> is_spare(contents_.size());
  for (const Slot slot : spare_) {
    is_spare[slot] = true;
  }
  for (Slot slot = 0; slot < contents_.size(); ++slot) {
    if (!is_spare[slot]) {
      enter(contents_[slot], slot);
    }
  }
}

}  // namespace cachechain
