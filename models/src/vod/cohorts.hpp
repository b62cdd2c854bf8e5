#pragma once

#include <unordered_map>
#include <vector>

#include "src/vod/proxy_state.hpp"

namespace cachechain {

/// A count for each small number, and a list of the numbers whose count is at least `least`.
template <std::uint32_t least>
class Census {
 public:
  void add(std::uint32_t id) {
    counts_.resize(std::max<std::size_t>(counts_.size(), id + 1));
    places_.resize(counts_.size());
    if (++counts_[id] == least) {
      places_[id] = listed_.size();
      listed_.push_back(id);
    }
  }
  void remove(std::uint32_t id) {
    if (counts_[id]-- == least) {
      places_[listed_.back()] = places_[id];
      listed_[places_[id]] = listed_.back();
      listed_.pop_back();
    }
  }

  std::span<const std::uint32_t> counts() const { return counts_; }
  std::span<const std::uint32_t> listed() const { return listed_; }

 private:
  std::vector<std::uint32_t> counts_;
  std::vector<std::uint32_t> places_;
  std::vector<std::uint32_t> listed_;
};

/// Viewers on the same block stay so until one jumps or leaves. Keeping such cohorts, and each
/// video's audience, spares every round a pass to find who waits with whom.
class Cohorts {
 public:
  /// Sets the viewer's cohort.
  void join(Viewer& viewer) {
    if (unused_.empty()) {
      unused_.push_back(members_.size());
      members_.emplace_back();
    }
    const auto [entry, is_new] = by_lead_.try_emplace(viewer.lead, unused_.back());
    viewer.cohort = entry->second;
    if (is_new) {
      unused_.pop_back();
    }
    members_[viewer.cohort] = viewer;
    sizes_.add(viewer.cohort);
    audiences_.add(viewer.video);
  }

  void leave(const Viewer& viewer) {
    audiences_.remove(viewer.video);
    sizes_.remove(viewer.cohort);
    if (sizes_.counts()[viewer.cohort] == 0) {
      by_lead_.erase(viewer.lead);
      unused_.push_back(viewer.cohort);
    }
  }

  std::size_t count() const { return by_lead_.size(); }
  /// The last to join, who may have left since. An earlier one may be of another video, having
  /// shared a lead with its start in the round of leaving.
  const Viewer& member_of(std::uint32_t cohort) const { return members_[cohort]; }
  /// By cohort, and by video.
  const Census<2>& sizes() const { return sizes_; }
  const Census<1>& audiences() const { return audiences_; }

 private:
  std::unordered_map<BlockId, std::uint32_t> by_lead_;
  std::vector<Viewer> members_;
  std::vector<std::uint32_t> unused_;
  Census<2> sizes_;
  Census<1> audiences_;
};

}  // namespace cachechain
