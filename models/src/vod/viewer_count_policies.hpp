#pragma once

#include "src/vod/score_queues.hpp"

namespace cachechain {

/// Scores that count viewers near a block, kept for absent blocks too. A ticket is renewed whenever
/// the score changes.
class ViewerCountPolicy : public ScoredPolicy {
 public:
  /// Without a window of its own a policy sees the whole video.
  explicit ViewerCountPolicy(ProxyState& state)
      : ScoredPolicy(state),
        window_(std::min(state.proxy.window.value_or(UINT32_MAX), state.proxy.blocks)) {}

 protected:
  void change(BlockId id, int by) {
    BlockState& block = state_.blocks[id];
    block.score += by;
    if (block.is_resident()) {
      queues_.renew(id);
    }
  }

  std::uint32_t window_;
};

/// CARTE by blocks, and CC: the viewers 1 to W blocks behind.
class ViewersBehind : public ViewerCountPolicy {
 public:
  using ViewerCountPolicy::ViewerCountPolicy;

  void step(const Viewer& viewer) {
    if (viewer.has_landed) {
      change_ahead(viewer, +1);
      return;
    }
    if (state_.position(viewer) + window_ < state_.proxy.blocks) {
      change(viewer.block + window_, +1);
    }
    change(viewer.block, -1);
  }

  std::int64_t far_offset() const { return window_ < state_.proxy.blocks ? window_ : 0; }
  void withdraw(const Viewer& viewer) { change_ahead(viewer, -1); }

 private:
  void change_ahead(const Viewer& viewer, int by) {
    const std::uint32_t reach =
        std::min(window_, state_.proxy.blocks - 1 - state_.position(viewer));
    for (std::uint32_t ahead = 1; ahead <= reach; ++ahead) {
      change(viewer.block + ahead, by);
    }
  }
};

/// Windowed LFU: the viewers 0 to W − 1 blocks past.
class ViewersPast : public ViewerCountPolicy {
 public:
  using ViewerCountPolicy::ViewerCountPolicy;

  void step(const Viewer& viewer) {
    if (viewer.has_landed) {
      for (std::uint32_t behind = reach_of(viewer); behind > 0; --behind) {
        change(viewer.block - behind, +1);
      }
    } else if (state_.position(viewer) >= window_) {
      change(viewer.block - window_, -1);
    }
    change(viewer.block, +1);
  }

  std::int64_t far_offset() const { return -std::int64_t{window_}; }

  void withdraw(const Viewer& viewer) {
    for (std::uint32_t behind = 0, reach = reach_of(viewer); behind <= reach; ++behind) {
      change(viewer.block - behind, -1);
    }
  }

 private:
  std::uint32_t reach_of(const Viewer& viewer) const {
    return std::min(window_ - 1, state_.position(viewer));
  }
};

}  // namespace cachechain
