#pragma once

#include "src/vod/score_queues.hpp"

namespace cachechain {

/// Scores that count viewers near a block, kept for absent blocks too. A ticket is renewed whenever
/// the score changes. A step changes its own block last, which gives an inserted one its ticket.
class ViewerCountPolicy : public ScoredPolicy {
 public:
  /// Without a window of its own a policy sees the whole video.
  explicit ViewerCountPolicy(const ProxyState& state)
      : ScoredPolicy(state, ScoreQueues::Scores::kept),
        window_(std::min(state.proxy.window.value_or(UINT32_MAX), state.proxy.blocks)) {}

 protected:
  void change(BlockId id, int by) {
    queues_.score(id) += by;
    queues_.renew(id, state_.is_resident(id));
  }

  std::uint32_t window_;
};

/// CARTE by blocks, and CC: the viewers 1 to W blocks behind.
class ViewersBehind : public ViewerCountPolicy {
 public:
  using ViewerCountPolicy::ViewerCountPolicy;

  void step(const Request& request, bool is_inserted) {
    if (request.has_landed) {
      change_ahead(request, +1);
      queues_.renew(request.block, is_inserted);
      return;
    }
    if (request.position + window_ < state_.proxy.blocks) {
      change(request.block + window_, +1);
    }
    change(request.block, -1);
  }

  void withdraw(const Request& request) { change_ahead(request, -1); }

 private:
  [[gnu::noinline]] void change_ahead(const Request& request, int by) {
    const std::uint32_t reach = std::min(window_, state_.proxy.blocks - 1 - request.position);
    // With a whole video in sight most blocks are absent, so this is much quicker than `change`.
    const std::size_t end = request.block + 1 + reach;
    for (std::size_t id = request.block + 1; id < end; ++id) {
      queues_.score(id) += by;
    }
    for (std::size_t id = request.block; (id = next_bit(state_.held, true, id + 1, end)) < end;) {
      queues_.renew(id);
    }
  }
};

/// Windowed LFU: the viewers 0 to W − 1 blocks past.
class ViewersPast : public ViewerCountPolicy {
 public:
  using ViewerCountPolicy::ViewerCountPolicy;

  void step(const Request& request, bool /*is_inserted*/) {
    if (request.has_landed) {
      for (std::uint32_t behind = reach_of(request); behind > 0; --behind) {
        change(request.block - behind, +1);
      }
    } else if (request.position >= window_) {
      change(request.block - window_, -1);
    }
    change(request.block, +1);
  }

  void withdraw(const Request& request) {
    for (std::uint32_t behind = 0, reach = reach_of(request); behind <= reach; ++behind) {
      change(request.block - behind, -1);
    }
  }

 private:
  std::uint32_t reach_of(const Request& request) const {
    return std::min(window_ - 1, request.position);
  }
};

}  // namespace cachechain
