#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/memory_limit.hpp"
#include "base/task.hpp"
#include "base/text.hpp"
#include "src/replay_engine.hpp"

namespace cachechain {
namespace {

/// Belady's rule evicts the content that is needed again latest. `next[t]` is when the content of
/// request t comes again, or the trace's length. That time also serves as a held content's name.
/// Returns whether each request hits.
std::vector<bool> optimal_hits(const std::vector<std::uint32_t>& next, std::uint64_t capacity) {
  std::vector<bool> will_hit(next.size() + 1);
  // A max-heap of the held contents' next requests. A hit leaves its own time in the heap. Such
  // past times never reach the top, and are swept out in bulk.
  std::vector<std::uint32_t> heap;
  std::size_t held = 0;
  const Task task("Belady's optimum", next.size());
  Pace pace;
  for (std::size_t now = 0; capacity > 0 && now < next.size(); ++now) {
    pace.step();
    if (!will_hit[now] && held < capacity) {
      ++held;
    } else if (!will_hit[now]) {
      will_hit[heap.front()] = false;
      std::ranges::pop_heap(heap);
      heap.pop_back();
    }
    will_hit[next[now]] = true;
    heap.push_back(next[now]);
    std::ranges::push_heap(heap);
    if (heap.size() > 2 * held + 64) {
      std::erase_if(heap, [&](std::uint32_t time) { return time <= now; });
      std::ranges::make_heap(heap);
    }
  }
  return will_hit;
}

/// It keeps the whole trace, and finds the optimum for one capacity at a time when it is asked.
class BeladyEngine final : public ReplayEngine {
 public:
  explicit BeladyEngine(std::vector<std::uint64_t> capacities)
      : capacities_(std::move(capacities)) {}

  void serve(const ReplayStep& step) override {
    if (trace_.size() + step.batch.size() > trace_.capacity()) {
      const std::string what =
          fmt::format("Belady's optimum on more than {} requests", grouped(trace_.size()));
      require_memory(trace_.size() > UINT32_MAX / 2 ? HUGE_VAL : 16.0 * trace_.size(), what,
                     "replay a part of the trace");
    }
    trace_.insert(trace_.end(), step.batch.contents.begin(), step.batch.contents.end());
    catalogue_ = step.catalogue;
  }

  double bytes(std::size_t catalogue) const override {
    return 16.0 * catalogue +
           100.0 * std::min<std::uint64_t>(std::ranges::max(capacities_), catalogue);
  }

  void mark() override { marks_.push_back(trace_.size()); }

  std::vector<Tallies> history() const override {
    std::vector<std::uint32_t> next(trace_.size());
    std::vector<std::uint32_t> coming(catalogue_, trace_.size());
    for (std::size_t at = trace_.size(); at-- > 0;) {
      next[at] = std::exchange(coming[trace_[at]], at);
    }
    std::vector<Tallies> all(marks_.size() + 1);
    Task task(counted(capacities_.size(), "cache"), capacities_.size());
    for (const std::uint64_t capacity : capacities_) {
      const std::vector<bool> is_hit = optimal_hits(next, capacity);
      HitTally tally;
      std::size_t from = 0;
      for (std::size_t mark = 0; mark < all.size(); ++mark) {
        const std::size_t to = mark < marks_.size() ? marks_[mark] : trace_.size();
        tally.hits += std::count(is_hit.begin() + from, is_hit.begin() + to, true);
        all[mark].push_back(tally);
        from = to;
      }
      task.advance();
    }
    return all;
  }

 private:
  std::vector<std::uint64_t> capacities_;
  std::vector<Content> trace_;
  std::size_t catalogue_ = 0;
  /// The length that the trace had at each mark.
  std::vector<std::size_t> marks_;
};

}  // namespace

std::unique_ptr<ReplayEngine> belady_engine(std::vector<std::uint64_t> capacities) {
  return std::make_unique<BeladyEngine>(std::move(capacities));
}

}  // namespace cachechain
