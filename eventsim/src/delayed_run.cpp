#include "src/delayed_run.hpp"

#include <fmt/format.h>

#include "base/memory_limit.hpp"
#include "base/messages.hpp"
#include "base/text.hpp"
#include "eventsim/delay_sampler.hpp"
#include "montecarlo/popularity_source.hpp"
#include "montecarlo/request_router.hpp"
#include "src/event_loop.hpp"
#include "src/sample_keeper.hpp"

namespace cachechain {
namespace {

class DelayedRun {
 public:
  DelayedRun(const CacheSystem& system, const AliasTable& table, const RunOrder& order,
             const Streams& streams, EventLog* log)
      : system_(system),
        source_(table, streams),
        order_(order),
        log_(log),
        caches_(system, table, streams),
        router_(system, streams),
        losses_(streams(Purpose::losses)),
        victims_(streams(Purpose::caches)),
        gap_({.rate = system.delays()->request_rate}),
        channel_(system.delays()->channel),
        origin_(system.delays()->origin),
        timeout_(system.delays()->timeout),
        fallback_(system.delays()->fallback),
        times_(streams(Purpose::request_times), true),
        lengths_(streams(Purpose::delays), channel_.is_exponential() && origin_.is_exponential() &&
                                               timeout_.is_exponential() &&
                                               fallback_.is_exponential()),
        has_timer_(system.delays()->timeout.rate.value() > 0),
        limit_(system.delays()->in_flight.value_or(SIZE_MAX)),
        queues_(system.contents()),
        arrivals_(caches_.size()),
        hits_(caches_.size()),
        response_times_(order.requests) {}

  // Requests keep coming after the last measured one, as they may be what serves those still
  // waiting.
  [[gnu::flatten]] Replication run() {
    Pace pace = order_.pace();
    Pace overtime(0);
    schedule_request();
    while ((served_ < order_.requests || made_ <= order_.warmup + order_.requests) &&
           (log_ == nullptr || !log_->is_full())) {
      const Event event = events_[loop_.next()];
      if (WorkloadStores* workload = caches_.workload()) [[unlikely]] {
        workload->advance_to(epoch_ + loop_.now());
      }
      switch (event.kind) {
        case Kind::request:
          (made_ < order_.warmup + order_.requests ? pace : overtime).step();
          on_request();
          break;
        case Kind::arrival:
          on_arrival(event);
          break;
        case Kind::fetched:
          on_fetched(event);
          break;
        case Kind::delivery:
          on_delivery(event);
          break;
        case Kind::timeout:
          on_timeout(event);
          break;
      }
    }
    return report();
  }

 private:
  /// In the order that settles ties.
  enum class Kind : std::uint8_t { arrival, fetched, delivery, timeout, request };
  using RequestId = std::uint32_t;
  static constexpr RequestId no_request = ~RequestId{0};

  struct Event {
    Kind kind;
    /// The number of caches stands for the timer and the alternative server.
    std::uint16_t path;
    RequestId request;
  };
  struct Request {
    double born = 0;
    std::uint64_t number = 0;
    Content content = 0;
    /// The next that waits for the same content, or the next unused place.
    RequestId next = no_request;
  };
  struct Queue {
    RequestId first = no_request;
    std::uint32_t sending = 0;
  };

  bool is_measured(const Request& request) const {
    return request.number - order_.warmup < order_.requests;
  }
  std::uint16_t fallback_path() const { return caches_.size(); }

  // A request has a block of alarms, one for each path. The first block is for the next request.
  EventLoop::Alarm alarm_of(RequestId id, std::size_t path) const {
    return (id + 1) * block_ + path;
  }

  void schedule(double delay, Event event) {
    const EventLoop::Alarm alarm = alarm_of(event.request, event.path);
    events_[alarm] = event;
    loop_.set(alarm, delay, static_cast<std::uint8_t>(event.kind));
  }
  void schedule_request() { loop_.set(0, gap_(times_), static_cast<std::uint8_t>(Kind::request)); }
  void cancel_all(RequestId id) { loop_.clear_block(alarm_of(id, 0)); }

  void note(const char* what, const Event& event, const char* outcome) {
    if (log_ != nullptr) [[unlikely]] {
      write_log(what, event, outcome);
    }
  }

  [[gnu::noinline]] void write_log(std::string_view what, const Event& event,
                                   std::string_view outcome) {
    const Request& request = requests_[event.request];
    const auto cache =
        event.path < caches_.size() ? std::optional<std::size_t>(event.path) : std::nullopt;
    log_->add(
        {epoch_ + loop_.now(), what, request.number, request.content, cache, std::string(outcome)},
        caches_);
  }

  // The area under the number waiting, kept apart from the response times so that Little's law
  // checks one against the other.
  void change_waiting(int change) {
    if (made_ > order_.warmup && made_ <= order_.warmup + order_.requests) {
      waiting_area_ += waiting_ * (loop_.now() - last_change_);
      measured_time_ += loop_.now() - last_change_;
    }
    last_change_ = loop_.now();
    waiting_ += change;
  }

  RequestId admit() {
    if (unused_ == no_request) {
      if (std::has_single_bit(events_.size()) && events_.size() >= 1 << 20) {
        require_memory(200.0 * events_.size(),
                       fmt::format("a backlog of {} waiting requests", grouped(requests_.size())),
                       "lower " + Remedy{"lambda"} + ", or speed up the service");
      }
      unused_ = requests_.size();
      requests_.emplace_back();
      events_.resize(events_.size() + block_);
      loop_.make_room(events_.size());
    }
    const RequestId id = std::exchange(unused_, requests_[unused_].next);
    const Content content = plain_.next().content;
    requests_[id] = {loop_.now(), made_++, content, std::exchange(queues_[content].first, id)};
    return id;
  }

  void on_request() {
    change_waiting(+1);
    if (waiting_ == 1) {
      epoch_ += loop_.restart_clock();
      last_change_ = 0;
    }
    if (made_ == order_.warmup) {
      cold_ = is_cold(system_, caches_.snapshot().contents());
    }
    if (made_ > 100 * (order_.warmup + order_.requests) + 50'000'000) {
      throw NoAnswer(
          format_message("some measured requests were still waiting long after the run's end, so "
                         "their mean time is unknown; set a timer ({}) or raise {}",
                         Remedy{"alpha"}, Remedy{"requests"}));
    }
    const RequestId id = admit();
    schedule_request();
    Queue& queue = queues_[requests_[id].content];
    const Event timer{Kind::timeout, fallback_path(), id};
    note("request", timer, queue.sending < limit_ ? "sends" : "only waits");
    if (queue.sending >= limit_) {
      return;
    }
    ++queue.sending;
    const auto [first, end] = router_(requests_[id].content);
    for (std::uint16_t k = first; k < static_cast<std::uint16_t>(end); ++k) {
      if (losses_.chance(system_.caches()[k].delivery.value())) {
        schedule(channel_(lengths_), {Kind::arrival, k, id});
      } else {
        note("loss", {Kind::arrival, k, id}, "");
      }
    }
    if (has_timer_) {
      schedule(timeout_(lengths_), timer);
    }
  }

  void on_arrival(const Event& event) {
    const Request& request = requests_[event.request];
    const bool hit = caches_[event.path].find(request.content, victims_);
    if (is_measured(request)) {
      ++arrivals_[event.path];
      ++(hit ? hits_[event.path] : fetches_);
    }
    if (!hit && request.number >= order_.warmup / 2 &&
        request.number < order_.warmup + order_.requests) {
      ++(request.number < order_.warmup + order_.requests / 2 ? early_fetches_ : late_fetches_);
    }
    schedule((hit ? channel_ : origin_)(lengths_),
             {hit ? Kind::delivery : Kind::fetched, event.path, event.request});
    note("arrival", event, hit ? "hit, replies" : "miss, fetches");
  }

  // The policy has not acted on this message yet, and takes it for a hit if the content has come.
  void on_fetched(const Event& event) {
    caches_[event.path].request(requests_[event.request].content, victims_.bits());
    schedule(channel_(lengths_), {Kind::delivery, event.path, event.request});
    note("fetched", event, "replies");
  }

  void on_timeout(const Event& event) {
    cancel_all(event.request);
    schedule(fallback_(lengths_), {Kind::delivery, event.path, event.request});
    note("timeout", event, "asks the alternative server");
  }

  void on_delivery(const Event& event) {
    const bool by_fallback = event.path == fallback_path();
    const std::int64_t before = waiting_;
    RequestId id = std::exchange(queues_[requests_[event.request].content], {}).first;
    while (id != no_request) {
      Request& request = requests_[id];
      cancel_all(id);
      change_waiting(-1);
      if (is_measured(request)) {
        ++served_;
        by_fallback_ += by_fallback ? 1 : 0;
        total_time_ += loop_.now() - request.born;
        response_times_.add(request.number - order_.warmup, loop_.now() - request.born);
      }
      id = std::exchange(request.next, std::exchange(unused_, id));
    }
    if (log_ != nullptr) {
      write_log(by_fallback ? "fallback" : "reply", event,
                fmt::format("serves {}", before - waiting_));
    }
  }

  [[gnu::noinline]] Replication report() {
    const double requests = order_.requests;
    Replication result{.values = {total_time_ / requests, by_fallback_ / requests},
                       .counts = {order_.requests, served_, by_fallback_, fetches_},
                       .cold = cold_};
    const std::uint64_t half = order_.requests / 2;
    const std::uint64_t early_requests = order_.warmup - order_.warmup / 2 + half;
    result.drifts = {(late_fetches_ / (requests - half) - 1.0 * early_fetches_ / early_requests) /
                     caches_.size()};
    for (std::size_t k = 0; k < caches_.size(); ++k) {
      result.values.push_back(arrivals_[k] > 0 ? 1.0 * hits_[k] / arrivals_[k] : std::nan(""));
      result.counts.push_back(arrivals_[k]);
    }
    result.values.push_back(fetches_ / requests);
    for (const double share : {0.5, 0.9, 0.95, 0.99}) {
      result.values.push_back(response_times_.percentile(share));
    }
    result.values.push_back(waiting_area_ / measured_time_);
    if (order_.keep_end_state) {
      result.end_state = caches_.snapshot();
    }
    return result;
  }

  const CacheSystem& system_;
  PopularitySource source_;
  PlainRequests plain_{source_};
  RunOrder order_;
  EventLog* log_;
  CacheBank caches_;
  RequestRouter router_;
  Stream losses_, victims_;
  DelaySampler gap_, channel_, origin_, timeout_, fallback_;
  DelayStream times_, lengths_;
  bool has_timer_;
  std::size_t limit_;

  std::size_t block_ = std::bit_ceil(caches_.size() + 1);
  EventLoop loop_{block_, block_};
  /// By alarm.
  std::vector<Event> events_{block_, {Kind::request}};
  double epoch_ = 0;
  std::vector<Request> requests_;
  RequestId unused_ = no_request;
  std::vector<Queue> queues_;
  std::uint64_t made_ = 0;
  std::int64_t waiting_ = 0;

  bool cold_ = false;
  std::uint64_t served_ = 0;
  std::uint64_t by_fallback_ = 0;
  std::uint64_t fetches_ = 0;
  /// In the two stretches that `Replication::drifts` compares.
  std::uint64_t early_fetches_ = 0;
  std::uint64_t late_fetches_ = 0;
  std::vector<std::uint64_t> arrivals_;
  std::vector<std::uint64_t> hits_;
  double total_time_ = 0;
  SampleKeeper response_times_;
  double waiting_area_ = 0;
  double measured_time_ = 0;
  double last_change_ = 0;
};

}  // namespace

Replication run_delayed(const CacheSystem& system, const AliasTable& table, const RunOrder& order,
                        std::uint64_t number, EventLog* log) {
  return DelayedRun(system, table, order, {order.seed, number, StreamFamily::events}, log).run();
}

}  // namespace cachechain
