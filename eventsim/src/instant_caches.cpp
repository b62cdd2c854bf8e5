#include "eventsim/cache_events.hpp"
#include "eventsim/delay_sampler.hpp"
#include "montecarlo/request_router.hpp"
#include "montecarlo/workload_effort.hpp"
#include "src/event_loop.hpp"

namespace cachechain {
namespace {

/// Poisson requests whose messages take no time.
class InstantRun {
 public:
  InstantRun(const CacheSystem& system, const AliasTable& table, const Streams& streams,
             EventLog* log)
      : system_(system),
        log_(log),
        caches_(system, table, streams),
        source_(caches_.source(system, table, streams)),
        router_(system, streams),
        times_(streams(Purpose::request_times), true),
        losses_(streams(Purpose::losses)),
        victims_(streams(Purpose::caches)) {
    schedule(caches_.size(), gap_(times_), Kind::request);
  }

  CacheTally run(std::uint64_t requests, Pace& pace) {
    tally_ = CacheTally::empty_for(system_);
    while (tally_.requests < requests && (log_ == nullptr || !log_->is_full())) {
      const EventLoop::Alarm alarm = loop_.next();
      if (alarm < caches_.size()) {
        loop_.clear(alarm);
        on_arrival(alarm);
      } else if (is_under_way_) {
        on_answer();
      } else {
        pace.step();
        on_request();
      }
    }
    return tally_;
  }

  Snapshot snapshot() const { return caches_.snapshot(); }

 private:
  /// In the order that settles ties.
  enum class Kind : std::uint8_t { arrival, answer, request };

  /// Each cache has an alarm, and the user has the one after those.
  void schedule(std::size_t alarm, double delay, Kind kind) {
    loop_.set(alarm, delay, static_cast<std::uint8_t>(kind));
  }

  void note(std::string_view event, std::optional<std::size_t> cache, const char* outcome) {
    if (log_ != nullptr) {
      log_->add({loop_.now(), event, tally_.requests, content_, cache, outcome}, caches_);
    }
  }

  void on_request() {
    if (WorkloadStores* workload = caches_.workload()) {
      workload->advance_to(loop_.now());
    }
    content_ = requests_.next().content;
    answered_ = false;
    is_under_way_ = true;
    note("request", {}, "");
    const auto [first, end] = router_(content_);
    for (std::uint32_t k = first; k < end; ++k) {
      tally_.count_sent(k);
      if (losses_.chance(system_.caches()[k].delivery.value())) {
        schedule(k, 0, Kind::arrival);
      } else {
        tally_.held[k] += caches_[k].holds(content_) ? 1 : 0;
        note("loss", k, "");
      }
    }
    schedule(caches_.size(), 0, Kind::answer);
  }

  void on_arrival(std::size_t k) {
    const bool hit = caches_[k].find(content_, victims_);
    if (!hit) {
      caches_[k].insert(content_, victims_.bits());
    }
    ++(hit ? tally_.held[k] : tally_.fetches);
    answered_ |= hit;
    note("arrival", k, hit ? "hit" : "miss");
  }

  void on_answer() {
    note("answer", {}, answered_ ? "user hit" : "user miss");
    tally_.user_hits += answered_ ? 1 : 0;
    tally_.bytes.add(caches_.workload(), content_, answered_);
    ++tally_.requests;
    is_under_way_ = false;
    schedule(caches_.size(), gap_(times_), Kind::request);
  }

  const CacheSystem& system_;
  EventLog* log_;
  CacheBank caches_;
  std::unique_ptr<RequestSource> source_;
  PlainRequests requests_{*source_};
  RequestRouter router_;
  DelayStream times_;
  Stream losses_, victims_;
  DelaySampler gap_{{.rate = Rate(system_.request_rate())}};
  EventLoop loop_{caches_.size() + 1};
  CacheTally tally_;
  Content content_ = 0;
  bool is_under_way_ = false;
  bool answered_ = false;
};

}  // namespace

Experiment instant_experiment(const CacheSystem& system, EventLog* log) {
  require_covered("the event simulator", simulated_features.with({Feature::routing}),
                  system.features());
  Experiment experiment = cache_experiment(system, "eventsim", 50'000);
  const auto table = std::make_shared<AliasTable>(system.demand().popularity.probabilities());
  experiment.run_singly([=](const RunOrder& order, std::uint64_t number) {
    InstantRun simulator(system, *table, {order.seed, number, StreamFamily::events}, log);
    return measure_caches(simulator, system, order);
  });
  allow_for_demand(system.demand(), experiment);
  start_at_random_phase(longest_ttl(system), experiment);
  return experiment;
}

}  // namespace cachechain
