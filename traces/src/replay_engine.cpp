#include "src/replay_engine.hpp"

#include <algorithm>
#include <array>

#include "models/cache_store.hpp"
#include "src/lru_byte_log.hpp"
#include "src/lru_horizon.hpp"
#include "src/stack_distances.hpp"

namespace cachechain {
namespace {

class StoreEngine final : public OnlineEngine {
 public:
  StoreEngine(Policy policy, std::uint64_t capacity)
      : policy_(policy), capacity_(capacity), store_(make_store(policy, capacity, catalogue_)) {}

  void serve(const ReplayStep& step) override {
    static const std::vector<std::uint8_t> all_reach(replay_step, 1);
    if (step.catalogue > catalogue_) {
      catalogue_ = step.catalogue;
      store_ = std::move(*store_).grown(catalogue_);
    }
    std::array<std::uint8_t, replay_step> replies;
    store_->request_many(step.batch.contents, all_reach, step.draws, replies);
    tally_.add(step.batch, replies);
  }

  double bytes(std::size_t catalogue) const override {
    return store_bytes(policy_, capacity_, catalogue);
  }
  Tallies tallies() const override { return {tally_}; }

 private:
  Policy policy_;
  std::uint64_t capacity_;
  std::size_t catalogue_ = 1;
  std::unique_ptr<CacheStore> store_;
  HitTally tally_;
};

class LruEngine final : public OnlineEngine {
 public:
  explicit LruEngine(std::uint64_t capacity) : horizon_(capacity) {}

  void serve(const ReplayStep& step) override {
    hits_ += horizon_.add(step.batch.contents, step.catalogue);
  }
  double bytes(std::size_t catalogue) const override {
    return catalogue * LruHorizon::bytes_per_content;
  }
  Tallies tallies() const override { return {{hits_}}; }

 private:
  LruHorizon horizon_;
  std::uint64_t hits_ = 0;
};

class LruByteEngine final : public OnlineEngine {
 public:
  explicit LruByteEngine(Bytes capacity) : log_(capacity.count) {}

  void serve(const ReplayStep& step) override {
    std::array<std::uint8_t, replay_step> replies;
    log_.serve(step.batch, step.catalogue, replies);
    tally_.add(step.batch, replies);
  }
  double bytes(std::size_t catalogue) const override { return log_.bytes(catalogue); }
  Tallies tallies() const override { return {tally_}; }

 private:
  LruByteLog log_;
  HitTally tally_;
};

class LruCurveEngine final : public OnlineEngine {
 public:
  explicit LruCurveEngine(std::vector<std::uint64_t> capacities)
      : capacities_(std::move(capacities)) {}

  void serve(const ReplayStep& step) override {
    distances_.add(step.batch.contents, step.catalogue);
  }
  double bytes(std::size_t catalogue) const override {
    return catalogue * StackDistances::bytes_per_content;
  }

  Tallies tallies() const override {
    const std::vector<std::uint64_t> hits = distances_.hits();
    Tallies all;
    for (const std::uint64_t capacity : capacities_) {
      all.push_back({hits[std::min<std::uint64_t>(capacity, hits.size() - 1)]});
    }
    return all;
  }

 private:
  std::vector<std::uint64_t> capacities_;
  StackDistances distances_;
};

class TimedEngine final : public OnlineEngine {
 public:
  explicit TimedEngine(const TimedCacheSetup& setup) : cache_(setup) {}

  void serve(const ReplayStep& step) override {
    std::array<std::uint8_t, replay_step> replies;
    cache_.serve(step.batch, step.catalogue, replies);
    tally_.add(step.batch, replies);
  }

  double bytes(std::size_t /*catalogue*/) const override { return cache_.bytes(); }
  Tallies tallies() const override { return {tally_}; }

 private:
  TimedCache cache_;
  HitTally tally_;
};

}  // namespace

void HitTally::add(const RequestBatch& batch, std::span<const std::uint8_t> replies) {
  replies = replies.first(batch.size());
  hits += replies.size() - std::ranges::count(replies, miss_reply);
  if (!batch.operations.empty()) {
    stale_hits += std::ranges::count(replies, stale_hit_reply);
  }
  std::uint64_t sum = 0;
  for (std::size_t row = 0; row < batch.sizes.size(); ++row) {
    // A product, because a branch on hits would often be mispredicted.
    sum += batch.sizes[row].count * static_cast<std::uint64_t>(replies[row] != miss_reply);
  }
  hit_bytes += sum;
}

std::unique_ptr<OnlineEngine> store_engine(Policy policy, std::uint64_t capacity) {
  return std::make_unique<StoreEngine>(policy, capacity);
}

std::unique_ptr<OnlineEngine> lru_engine(std::uint64_t capacity) {
  return std::make_unique<LruEngine>(capacity);
}

std::unique_ptr<OnlineEngine> lru_curve_engine(std::vector<std::uint64_t> capacities) {
  return std::make_unique<LruCurveEngine>(std::move(capacities));
}

std::unique_ptr<OnlineEngine> lru_byte_engine(Bytes capacity) {
  return std::make_unique<LruByteEngine>(capacity);
}

std::unique_ptr<OnlineEngine> timed_engine(const TimedCacheSetup& setup) {
  return std::make_unique<TimedEngine>(setup);
}

}  // namespace cachechain
