#include "src/approximation/tables/slru_gaps.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

#include <cmath>
#include "base/split_mix.hpp"

namespace cachechain {
namespace {

/// Chooses among a few cases, in proportion to their weights.
class WeightedChoice {
 public:
  void add(double weight) { sums_.push_back(total() + std::max(weight, 1e-300)); }
  double total() const { return sums_.empty() ? 0 : sums_.back(); }
  std::size_t draw(SplitMix& draws) const {
    return std::ranges::lower_bound(sums_, draws.bits() * 0x1p-32 * total()) - sums_.begin();
  }

 private:
  std::vector<double> sums_;
};

/// The segments' unused room, on a sampled path on which misses, hits and erasures come at their
/// mean rates. Each content that moves has the size of a typical one that moves in that way.
class SegmentGaps {
 public:
  SegmentGaps(std::span<const std::int64_t> rooms, const TableRequest& request,
              std::span<const GroupLoad> loads, bool with_erasure)
      : rooms_(rooms),
        groups_(request.groups),
        last_of_(rooms.size()),
        entered_(loads.size(), std::vector<double>(rooms.size())),
        mean_gaps_(rooms.size()) {
    for (const std::int64_t room : rooms) {
      gaps_.push_back(room % static_cast<std::int64_t>(request.fitting.unit));
    }
    for (std::size_t group = 0; group < loads.size(); ++group) {
      add_event({Event::Kind::miss, group}, loads[group].misses);
      for (std::size_t k = 0; k < rooms.size(); ++k) {
        const ListLoad& load = loads[group].lists[k];
        last_of_[k].add(load.departures);
        // A hit in the top segment moves nothing between segments.
        if (k + 1 < rooms.size()) {
          add_event({Event::Kind::hit, group, k}, load.requests);
        }
        if (with_erasure) {
          add_event({Event::Kind::erasure, group, k}, load.erasures);
        }
      }
    }
    follow();
  }

  /// By segment, the probability that a miss of this size group enters there.
  std::vector<double> entries(std::size_t group) const {
    std::vector<double> shares = entered_[group];
    const double total = std::accumulate(shares.begin(), shares.end(), 1.0);
    std::ranges::for_each(shares, [&](double& share) { share /= total; });
    return shares;
  }

  double mean_gap(std::size_t k) const { return mean_gaps_[k]; }

 private:
  struct Event {
    enum class Kind { miss, hit, erasure };
    Kind kind;
    std::size_t group;
    std::size_t segment = 0;
  };

  void add_event(Event event, double rate) {
    events_.push_back(event);
    next_event_.add(rate);
  }

  void follow() {
    constexpr int steps = 40'000;
    for (int step = 0; step < steps; ++step) {
      const auto [kind, group, k] = events_[next_event_.draw(draws_)];
      if (kind == Event::Kind::miss) {
        store(group);
      } else if (kind == Event::Kind::hit) {
        gaps_[k + 1] -= take_from(k, group);
        hand_down(k + 1);
      } else {
        take_from(k, group);
      }
      for (std::size_t each = 0; each < gaps_.size(); ++each) {
        mean_gaps_[each] += 1.0 * gaps_[each] / steps;
      }
    }
  }

  std::int64_t size_in(std::size_t group) {
    const std::vector<std::int64_t>& sizes = groups_[group].typical_sizes;
    return sizes[std::uint64_t{draws_.bits()} * sizes.size() >> 32];
  }

  /// Both return the size of the content that leaves segment k, which is 0 if that is empty.
  std::int64_t take_from(std::size_t k, std::size_t group) {
    const std::int64_t size = std::min(size_in(group), rooms_[k] - gaps_[k]);
    gaps_[k] += size;
    return size;
  }
  std::int64_t take_last(std::size_t k) { return take_from(k, last_of_[k].draw(draws_)); }

  void store(std::size_t group) {
    const std::int64_t size = size_in(group);
    std::size_t giver = 0;
    while (std::accumulate(gaps_.begin(), gaps_.end(), std::int64_t{0}) < size) {
      giver += take_last(giver) == 0 ? 1 : 0;
    }
    const auto fitting = std::ranges::find_if(gaps_, [&](std::int64_t gap) { return gap >= size; });
    const std::size_t k = fitting == gaps_.end() ? 0 : fitting - gaps_.begin();
    gaps_[k] -= size;
    ++entered_[group][k];
  }

  void hand_down(std::size_t k) {
    for (; k > 0 && gaps_[k] < 0; --k) {
      while (gaps_[k] < 0) {
        gaps_[k - 1] -= take_last(k);
      }
    }
    while (k == 0 && gaps_[0] < 0) {
      take_last(0);
    }
  }

  std::span<const std::int64_t> rooms_;
  std::span<const SizeGroup> groups_;
  std::vector<Event> events_;
  WeightedChoice next_event_;
  /// By segment, the size group of its last content.
  std::vector<WeightedChoice> last_of_;
  std::vector<std::int64_t> gaps_;
  /// By size group and then by segment.
  std::vector<std::vector<double>> entered_;
  std::vector<double> mean_gaps_;
  SplitMix draws_;
};

}  // namespace

void adapt_to_gaps(std::span<const std::int64_t> rooms, const TableRequest& request,
                   std::span<const GroupLoad> loads, StageTable& table) {
  const SegmentGaps gaps(rooms, request, loads, true);
  // Going only part of the way keeps the entries and the loads from swinging.
  const double share = table.entries.empty() ? 1 : 0.5;
  table.entries.resize(loads.size(), std::vector<double>(rooms.size()));
  for (std::size_t group = 0; group < loads.size(); ++group) {
    std::ranges::transform(table.entries[group], gaps.entries(group), table.entries[group].begin(),
                           [&](double old, double fresh) { return std::lerp(old, fresh, share); });
  }
  if (!request.has_sizes()) {
    return;
  }
  // The fit itself allows for what erasure leaves unused, and for one list's gap.
  const SegmentGaps by_sizes =
      request.erasure.any() ? SegmentGaps(rooms, request, loads, false) : gaps;
  double length = 0;
  for (std::size_t k = rooms.size(); k-- > 0;) {
    length += rooms[k] - by_sizes.mean_gap(k);
    table.lists[k].length = length * request.capacity / request.filled();
  }
}

}  // namespace cachechain
