#include <algorithm>
#include <cmath>

#include "base/messages.hpp"
#include "eventsim/cache_events.hpp"
#include "eventsim/delay_sampler.hpp"
#include "models/pending_fetches.hpp"
#include "models/traffic/recorded_trace.hpp"
#include "montecarlo/layout_effort.hpp"
#include "montecarlo/request_router.hpp"
#include "montecarlo/workload_effort.hpp"

namespace cachechain {
namespace {

/// The place of `delayed_hit` among the metrics. `response_time` follows it.
constexpr std::size_t delayed_hit_place = 2;

struct SlowOriginTally : CacheTally {
  std::uint64_t delayed_hits = 0;
  /// The sum of the requests' waits, in the user's unit of time.
  double waits = 0;
  double hit_time = 0;

  SlowOriginTally& operator+=(const SlowOriginTally& more) {
    CacheTally::operator+=(more);
    delayed_hits += more.delayed_hits;
    waits += more.waits;
    return *this;
  }

  Replication report() const {
    Replication replication = CacheTally::report();
    replication.values.insert(replication.values.begin() + delayed_hit_place,
                              {1.0 * delayed_hits / requests, hit_time + waits / requests});
    replication.counts.push_back(delayed_hits);
    return replication;
  }
};

/// The mean fetch time on the simulator's clock, which under fitted traffic counts requests.
double fetch_time_on_clock(const CacheSystem& system) {
  return system.demand().traffic ? requests_per_fetch(system)
                                 : system.slow_origin()->fetch_time.value();
}

/// The events are the requests and the ends of the fetches. A request's wait is known as it comes,
/// since nothing can hasten or cancel a fetch.
class SlowOriginRun {
 public:
  SlowOriginRun(const CacheSystem& system, const AliasTable& table, const Streams& streams,
                EventLog* log)
      : system_(system),
        log_(log),
        caches_(system, table, streams),
        source_(caches_.source(system, table, streams,
                               std::bind_front(&SlowOriginRun::before_row, this))),
        router_(system, streams),
        times_(streams(Purpose::request_times), true),
        lengths_(streams(Purpose::delays), false),
        losses_(streams(Purpose::losses)),
        victims_(streams(Purpose::caches)),
        fetch_time_(fetch_time_on_clock(system), system.slow_origin()->law) {}

  SlowOriginTally run(std::uint64_t requests, Pace& pace) {
    SlowOriginTally tally{CacheTally::empty_for(system_)};
    tally.hit_time = system_.slow_origin()->hit_time.value();
    while (tally.requests < requests && (log_ == nullptr || !log_->is_full())) {
      serve(next_request(), tally);
      pace.step();
    }
    if (tally.waits > 0) {
      tally.waits *= system_.slow_origin()->fetch_time.value() / fetch_time_on_clock(system_);
    }
    return tally;
  }

  Snapshot snapshot() const {
    Snapshot snapshot = caches_.snapshot();
    snapshot.rest = fetches_.contents(caches_.size());
    return snapshot;
  }

 private:
  /// For the request that is being served.
  void note(std::string_view event, Content content, std::optional<std::size_t> cache,
            const char* outcome) {
    if (log_ != nullptr) {
      log_->add({now_, event, made_, content, cache, outcome}, caches_);
    }
  }

  void advance_to(double time) {
    fetches_.finish_until(time, [&](const PendingFetches::Fetch& fetch) {
      if (WorkloadStores* workload = caches_.workload()) {
        workload->meet(fetch);
      }
      caches_[fetch.cache].request(fetch.content, victims_.bits());
      if (log_ != nullptr) {
        log_->add({fetch.end, "fetched", fetch.request, fetch.content, fetch.cache, ""}, caches_);
      }
    });
    now_ = time;
  }

  /// Fitted traffic and traces bring their own times.
  void before_row(const RequestBatch& row) {
    advance_to(row.times.front());
    row_size_ = row.sizes.empty() ? 1 : row.sizes.front().count;
    row_ttl_ = row.ttls.empty() ? 0 : row.ttls.front();
  }

  Content next_request() {
    if (system_.demand().has_catalogue()) {
      advance_to(now_ + gap_(times_));
      if (WorkloadStores* workload = caches_.workload()) {
        workload->advance_to(now_);
      }
    }
    return requests_.next().content;
  }

  /// What the caches that a request has reached make of it.
  struct Replies {
    bool is_hit = false;
    bool joins_fetch = false;
    /// Until the first of them.
    double wait = HUGE_VAL;
  };

  void arrive(std::uint32_t k, Content content, Replies& replies, SlowOriginTally& tally) {
    if (caches_[k].find(content, victims_)) {
      ++tally.held[k];
      replies.is_hit = true;
      replies.wait = 0;
      note("arrival", content, k, "hit");
    } else if (const std::optional<double> end = fetches_.end_of(k, content)) {
      replies.joins_fetch = true;
      replies.wait = std::min(replies.wait, *end - now_);
      note("arrival", content, k, "miss, waits for the fetch");
    } else {
      const double length = fetch_time_(lengths_);
      fetches_.begin({now_ + length, k, content, row_size_, row_ttl_, made_});
      ++tally.fetches;
      replies.wait = std::min(replies.wait, length);
      note("arrival", content, k, "miss, fetches");
    }
  }

  void serve(Content content, SlowOriginTally& tally) {
    note("request", content, {}, "");
    Replies replies;
    const auto [first, end] = router_(content);
    for (std::uint32_t k = first; k < end; ++k) {
      tally.count_sent(k);
      if (losses_.chance(system_.caches()[k].delivery.value())) {
        arrive(k, content, replies, tally);
      } else {
        tally.held[k] += caches_[k].holds(content) ? 1 : 0;
        note("loss", content, k, "");
      }
    }
    if (std::isinf(replies.wait)) {
      // It has reached no cache, and fetches for itself.
      replies.wait = fetch_time_(lengths_);
      ++tally.fetches;
    }
    ++made_;
    ++tally.requests;
    tally.user_hits += replies.is_hit ? 1 : 0;
    tally.delayed_hits += replies.joins_fetch && !replies.is_hit ? 1 : 0;
    tally.waits += replies.wait;
    tally.bytes.add(caches_.workload(), content, replies.is_hit);
  }

  const CacheSystem& system_;
  EventLog* log_;
  CacheBank caches_;
  std::unique_ptr<RequestSource> source_;
  PlainRequests requests_{*source_};
  RequestRouter router_;
  DelayStream times_, lengths_;
  Stream losses_, victims_;
  DelaySampler gap_{{.rate = Rate(system_.request_rate())}};
  DelaySampler fetch_time_;
  PendingFetches fetches_;
  double now_ = 0;
  std::uint64_t made_ = 0;
  /// Of the latest row of fitted traffic or of a trace.
  std::uint64_t row_size_ = 1;
  double row_ttl_ = 0;
};

}  // namespace

Experiment slow_origin_experiment(const CacheSystem& system, EventLog* log) {
  require_covered("the event simulator",
                  simulated_features.with({Feature::routing, Feature::slow_origin}),
                  system.features());
  if (system.demand().trace && system.demand().trace->rows.times.empty()) {
    throw BadInput(Remedy{"fetch-time"} + " needs a trace with times");
  }
  Experiment experiment = cache_experiment(system, "eventsim", 50'000);
  experiment.metrics.insert(experiment.metrics.begin() + delayed_hit_place,
                            {{"delayed_hit"}, {"response_time", Measure::Kind::amount}});
  experiment.counts.emplace_back("delayed_hits");
  const auto table = std::make_shared<AliasTable>(system.demand().popularity.probabilities());
  experiment.run_singly([=](const RunOrder& order, std::uint64_t number) {
    SlowOriginRun simulator(system, *table, {order.seed, number, StreamFamily::events}, log);
    return measure_caches(simulator, system, order);
  });
  allow_for_demand(system.demand(), experiment);
  // A popular content that cannot stay is fetched again and again, with this period.
  const double ttl = longest_ttl(system);
  start_at_random_phase(requests_per_fetch(system) + (ttl < HUGE_VAL ? ttl : 0), experiment);
  return experiment;
}

}  // namespace cachechain
