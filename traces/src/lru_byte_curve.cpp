#include <algorithm>

#include "src/byte_stack.hpp"
#include "src/replay_engine.hpp"

namespace cachechain {
namespace {

/// LRU at many capacities in bytes, from one stack. The stack stops describing a cache when a
/// content is too large for it, and every cache when a content changes its size. Just before that,
/// such a cache is built from the stack, and it goes on by itself.
class LruByteCurve final : public OnlineEngine {
 public:
  explicit LruByteCurve(const std::vector<Bytes>& capacities) : given_(capacities) {
    std::ranges::transform(capacities, std::back_inserter(rising_), &Bytes::count);
    std::ranges::sort(rising_);
    first_hits_.resize(rising_.size() + 1);
  }

  void serve(const ReplayStep& step) override {
    const RequestBatch& batch = step.batch;
    if (uses_stack()) {
      const bool keeps_sizes = stack_.learn_sizes(batch, step.catalogue);
      const Bytes largest = std::ranges::max(batch.sizes, {}, &Bytes::count);
      while (uses_stack() && (!keeps_sizes || rising_[separate_.size()] < largest.count)) {
        separate_smallest(step.catalogue);
      }
    }
    for (const std::unique_ptr<OnlineEngine>& cache : separate_) {
      cache->serve(step);
    }
    for (std::size_t row = 0; uses_stack() && row < batch.size(); ++row) {
      if (const std::optional<std::uint64_t> room = stack_.request(batch.contents[row])) {
        const auto least =
            std::lower_bound(rising_.begin() + separate_.size(), rising_.end(), *room);
        HitTally& tally = first_hits_[least - rising_.begin()];
        ++tally.hits;
        tally.hit_bytes += batch.sizes[row].count;
      }
    }
  }

  double bytes(std::size_t catalogue) const override {
    double total = uses_stack() ? catalogue * ByteStack::bytes_per_content : 0;
    for (const std::unique_ptr<OnlineEngine>& cache : separate_) {
      total += cache->bytes(catalogue);
    }
    return total;
  }

  Tallies tallies() const override {
    Tallies rising;
    HitTally from_stack;
    for (std::size_t place = 0; place < rising_.size(); ++place) {
      from_stack = sum_of(from_stack, first_hits_[place]);
      rising.push_back(place < separate_.size()
                           ? sum_of(from_stack, separate_[place]->tallies().front())
                           : from_stack);
    }
    Tallies all;
    for (const Bytes capacity : given_) {
      all.push_back(rising[std::ranges::lower_bound(rising_, capacity.count) - rising_.begin()]);
    }
    return all;
  }

 private:
  static HitTally sum_of(const HitTally& a, const HitTally& b) {
    return {a.hits + b.hits, a.hit_bytes + b.hit_bytes};
  }

  bool uses_stack() const { return separate_.size() < rising_.size(); }

  void separate_smallest(std::size_t catalogue) {
    const std::uint64_t capacity = rising_[separate_.size()];
    separate_.push_back(timed_engine({.capacity = capacity, .counts_bytes = true}));
    // Each of these comes once, so none counts as a hit.
    const RequestColumns held = stack_.held_in(capacity);
    for (std::size_t first = 0; first < held.contents.size(); first += replay_step) {
      const std::size_t count = std::min(replay_step, held.contents.size() - first);
      separate_.back()->serve({held.batch().part(first, count), catalogue});
    }
    if (!uses_stack()) {
      stack_ = {};
    }
  }

  std::vector<Bytes> given_;
  std::vector<std::uint64_t> rising_;
  ByteStack stack_;
  /// For each of `rising_`: the requests that hit from that capacity up, by the stack. The last has
  /// those that hit nowhere.
  Tallies first_hits_;
  /// The caches for the first of `rising_`, which the stack no longer describes.
  std::vector<std::unique_ptr<OnlineEngine>> separate_;
};

}  // namespace

std::unique_ptr<OnlineEngine> lru_byte_curve_engine(const std::vector<Bytes>& capacities) {
  return std::make_unique<LruByteCurve>(capacities);
}

}  // namespace cachechain
