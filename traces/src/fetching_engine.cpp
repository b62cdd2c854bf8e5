#include "eventsim/delay_sampler.hpp"
#include "models/pending_fetches.hpp"
#include "src/replay_engine.hpp"

namespace cachechain {
namespace {

/// One cache behind a slow origin. A fetch stores what its first request asked for, whatever is
/// written or deleted meanwhile.
class FetchingEngine final : public OnlineEngine {
 public:
  FetchingEngine(const TimedCacheSetup& setup, const SlowOrigin& origin)
      : setup_(setup),
        cache_(setup),
        fetch_time_(origin.fetch_time.value(), origin.law),
        lengths_(Streams{setup.seed}(Purpose::delays), false) {}

  void serve(const ReplayStep& step) override {
    std::array<std::uint8_t, replay_step> replies;
    cache_.allow_for(step.catalogue);
    for (std::size_t row = 0; row < step.batch.size(); ++row) {
      replies[row] = serve_row(step.batch, row);
    }
    tally_.add(step.batch, replies);
  }

  double bytes(std::size_t /*catalogue*/) const override {
    return cache_.bytes() + fetches_.bytes();
  }
  Tallies tallies() const override { return {tally_}; }

 private:
  Reply serve_row(const RequestBatch& batch, std::size_t row) {
    const Content content = batch.contents[row];
    const double now = batch.times[row];
    const std::uint64_t size = setup_.room_for(batch, row);
    const double ttl = setup_.ttl_for(batch, row);
    fetches_.finish_until(now, [&](const PendingFetches::Fetch& fetch) {
      cache_.expire_until(fetch.end);
      cache_.read(fetch.content, fetch.size, fetch.end, fetch.ttl);
    });
    cache_.expire_until(now);
    if (!batch.is_read(row)) {
      cache_.write(content, batch.operations[row], size, now, ttl);
      return miss_reply;
    }
    if (cache_.holds(content)) {
      return cache_.read(content, size, now, ttl);
    }
    if (const std::optional<double> end = fetches_.end_of(0, content)) {
      ++tally_.delayed_hits;
      tally_.waits += *end - now;
    } else {
      const double length = fetch_time_(lengths_);
      fetches_.begin({now + length, 0, content, size, ttl, begun_++});
      tally_.waits += length;
    }
    return miss_reply;
  }

  TimedCacheSetup setup_;
  TimedCache cache_;
  DelaySampler fetch_time_;
  DelayStream lengths_;
  PendingFetches fetches_;
  std::uint64_t begun_ = 0;
  HitTally tally_;
};

}  // namespace

std::unique_ptr<OnlineEngine> fetching_engine(const TimedCacheSetup& setup,
                                              const SlowOrigin& origin) {
  return std::make_unique<FetchingEngine>(setup, origin);
}

}  // namespace cachechain
