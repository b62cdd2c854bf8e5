#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include <utility>
#include "src/approximation/stages/stage_table.hpp"

namespace cachechain {

/// A table with its times, behind a lossy channel. Times are in the user's requests.
struct LossyTable {
  LossyTable(StageTable fitted, double delivery_probability, const Erasure& own_erasure,
             std::size_t partner_cache = 0);

  /// Gives the list's time this squared coefficient of variation, unless its own is greater.
  void set_jitter(std::size_t list, double variation);

  StageTable table;
  double delivery;
  Erasure erasure;
  /// The other cache that is likeliest to move in step with this one.
  std::size_t partner;
  /// That of the contents that are followed.
  std::size_t size_group = 0;
  /// By list, equally likely values of its time.
  std::vector<std::vector<double>> times;
};

/// Where one content is in one table, on a sampled path. The unit of time is the mean gap between
/// two requests for it. `Draws` gives `uniform()` and `exponential()` numbers.
class TablePlace {
 public:
  /// The content has the request probability q, and starts out. The cache must outlive this.
  TablePlace(const LossyTable& cache, double q) : cache_(&cache), q_(q) {}

  int stage() const { return stage_; }
  bool is_held() const { return is_held_; }

  /// Why a stay in a list has ended.
  enum class End { not_yet, goes_round, departs, expires, erased_at_random };

  /// Lets time pass without a request. `invalidated` is when the first invalidation comes in that
  /// time, if it does. `stayed(list, time, end)` is told of each stretch in a list.
  template <class Draws, class Stayed>
  void run_until(double now, double invalidated, Draws& draws, Stayed stayed) {
    while (stage_ != Stage::out) {
      const Stage& stage = cache_->table.stages[stage_];
      const double expires = std::min(end_of_life_, end_of_idle_);
      const double erased = is_held_ ? std::min({expires, at_random_, invalidated}) : HUGE_VAL;
      const double next = std::min({now, erased, timeout_});
      const double time = next - std::exchange(seen_, next);
      if (erased == next) {
        stayed(stage.list, time, erased == expires ? End::expires : End::erased_at_random);
        enter(Stage::out, next, draws);
      } else if (timeout_ == next) {
        enter(stage.on_timeout, next, draws);
        const bool stays = stage_ != Stage::out && cache_->table.stages[stage_].list == stage.list;
        stayed(stage.list, time, stays ? End::goes_round : End::departs);
      } else {
        stayed(stage.list, time, End::not_yet);
        break;
      }
    }
    seen_ = now;
  }

  /// A request of the user's, at the time that was run until. Returns whether it started the timer.
  template <class Draws>
  bool request(Draws& draws) {
    const StageTable& table = cache_->table;
    const bool is_out = stage_ == Stage::out;
    if (draws.uniform() >= cache_->delivery * (is_out ? table.admission : 1)) {
      return false;
    }
    const Erasure& erasure = cache_->erasure;
    if (!is_held_) {
      end_of_life_ = seen_ + q_ * erasure.ttl;
      if (erasure.expiry_rate > 0) {
        at_random_ = seen_ + q_ * draws.exponential() / erasure.expiry_rate;
      }
    }
    end_of_idle_ = seen_ + q_ * erasure.idle;
    const bool restarts = is_out || table.stages[stage_].restarts;
    const int next = is_out ? entry_stage(draws) : table.stages[stage_].on_request;
    if (restarts) {
      enter(next, seen_, draws);
    } else {
      stage_ = next;
    }
    return restarts;
  }

  /// Just after a request without loss: up to when further requests are as good as sure to change
  /// nothing but the timers that they restart. That is now, if they may change more.
  double steady_until() const {
    // A gap is longer than this with probability 2e-9.
    constexpr double longest_gap = 20;
    if (!is_held_ || end_of_idle_ < seen_ + longest_gap) {
      return seen_;
    }
    const Stage& stage = cache_->table.stages[stage_];
    const double erased = std::min(end_of_life_, at_random_);
    if (stage.on_request != stage_) {
      return seen_;
    }
    if (!stage.restarts) {
      return std::min(erased, timeout_);
    }
    return q_ * cache_->times[stage.list].front() > longest_gap ? erased : seen_;
  }

  /// Stands for all the requests up to such a time.
  void keep_until(double time) {
    end_of_idle_ += time - seen_;
    if (cache_->table.stages[stage_].restarts) {
      timeout_ += time - seen_;
    }
  }

  /// Puts the end of the present entry's time to live anywhere within it.
  void shorten_life(double share) {
    if (is_held_ && end_of_life_ < HUGE_VAL) {
      end_of_life_ = std::lerp(seen_, end_of_life_, share);
    }
  }

 private:
  template <class Draws>
  int entry_stage(Draws& draws) const {
    const std::span<const double> entries = cache_->table.entries_of(cache_->size_group);
    double left = entries.empty() ? 0 : draws.uniform();
    for (std::size_t stage = 1; stage < entries.size(); ++stage) {
      left -= entries[stage];
      if (left < 0) {
        return static_cast<int>(stage);
      }
    }
    return 0;
  }

  template <class Draws>
  void enter(int stage, double at, Draws& draws) {
    stage_ = stage;
    is_held_ = false;
    if (stage != Stage::out) {
      const int list = cache_->table.stages[stage].list;
      const std::vector<double>& times = cache_->times[list];
      timeout_ = at + q_ * times[static_cast<std::size_t>(draws.uniform() * times.size())];
      is_held_ = !cache_->table.lists[list].is_ghost;
    }
  }

  const LossyTable* cache_;
  double q_;
  int stage_ = Stage::out;
  bool is_held_ = false;
  /// The time up to which all is accounted for.
  double seen_ = 0;
  /// When the list's time ends, the two fixed timers, and the exponential one.
  double timeout_ = HUGE_VAL;
  double end_of_life_ = HUGE_VAL;
  double end_of_idle_ = HUGE_VAL;
  double at_random_ = HUGE_VAL;
};

}  // namespace cachechain
