#include "eventsim/network/timed_network.hpp"

#include <fmt/format.h>

#include <cmath>

#include "base/memory_limit.hpp"
#include "base/text.hpp"
#include "eventsim/delay_sampler.hpp"
#include "models/network/routers.hpp"
#include "montecarlo/cache_setup.hpp"
#include "montecarlo/demand_source.hpp"
#include "montecarlo/network/network_experiment.hpp"
#include "src/event_loop.hpp"
#include "src/network/links.hpp"
#include "src/network/pending_table.hpp"

namespace cachechain {
namespace {

/// Items that are named by their place and reused.
template <class Item>
class Pool {
 public:
  std::uint32_t take() {
    if (unused_.empty()) {
      unused_.push_back(items_.size());
      items_.emplace_back();
    }
    const std::uint32_t id = unused_.back();
    unused_.pop_back();
    return id;
  }
  void give_back(std::uint32_t id) { unused_.push_back(id); }
  Item& operator[](std::uint32_t id) { return items_[id]; }
  std::size_t size() const { return items_.size(); }

 private:
  LargeVector<Item> items_;
  std::vector<std::uint32_t> unused_;
};

/// Each content's first chunk, and then the total.
std::vector<Content> draw_chunks(std::size_t contents, double mean, const Stream& words) {
  DelayStream stream(words, true);
  std::vector<Content> first{0};
  const DelaySampler more({.rate = mean > 1 ? Rate(-std::log1p(-1 / mean)) : Rate::infinite()});
  for (std::size_t content = 0; content < contents; ++content) {
    first.push_back(first.back() + 1 + static_cast<Content>(more(stream)));
  }
  return first;
}

class TimedNetwork {
 public:
  TimedNetwork(const NetworkSetup& setup, const RunOrder& order, const Streams& streams,
               StreamFamily origins)
      : setup_(setup),
        routes_(setup.routes),
        timing_(*setup.system.network().timing),
        order_(order),
        streams_(streams),
        origin_streams_{streams.seed, streams.replication, origins},
        origins_(setup.draw_origins(origin_streams_, setup.contents.size())),
        first_chunk_(draw_chunks(origins_.size(), timing_.chunks, streams(Purpose::layout, 1))),
        // Without a catalogue each content is one chunk, and `first_chunk_` is replaced as it
        // grows.
        caches_(setup.system, routes_, setup.contents, streams,
                setup.demand.has_catalogue() ? first_chunk_ : std::span<const Content>()),
        source_(source_for(setup.demand, setup.contents, streams,
                           {caches_.workload(), std::bind_front(&TimedNetwork::allow_for, this)},
                           routes_.clients())),
        errors_(streams(Purpose::losses)),
        times_(streams(Purpose::request_times), true),
        gap_({.rate = std::min(timing_.request_rate * routes_.clients(), 1e12)}),
        pending_(routes_.routers() + routes_.origins() + routes_.clients()) {
    Stream delays = streams(Purpose::layout, 2);
    for (ArcId arc = 0; arc < routes_.arcs(); arc += 2) {
      arcs_.insert(arcs_.end(), 2,
                   Arc(std::lerp(timing_.least_delay, timing_.most_delay, delays.uniform())));
    }
    for (const bool is_data : {false, true}) {
      const double bits = 8 * (is_data ? timing_.chunk_bytes : timing_.interest_bytes);
      duration_.at(is_data) = bits / timing_.link_rate;
      corruption_.at(is_data) = -std::expm1(bits * std::log1p(-timing_.bit_error_rate));
    }
  }

  // The chunks that are first asked for between two requests are measured. Requests keep coming
  // until each of those has been answered or given up.
  Replication run() {
    Pace requests = order_.pace();
    Pace events(0);
    schedule(Kind::request, gap_(times_));
    if (setup_.system.network().strategy.learns()) {
      schedule(Kind::ranking, *setup_.system.network().rank_interval);
    }
    while (tally_.answered + tally_.unanswered < asked_ ||
           made_ <= order_.warmup + order_.requests) {
      const EventLoop::Alarm alarm = loop_.next();
      events.step();
      if (WorkloadStores* workload = caches_.workload()) [[unlikely]] {
        workload->advance_to(loop_.now());
      }
      if (alarm < arcs_.size()) {
        on_arrival(alarm);
      } else if (alarm == alarm_of(Kind::timeout)) {
        on_timeouts();
      } else if (alarm == alarm_of(Kind::ranking)) {
        caches_.update_ranks();
        schedule(Kind::ranking, *setup_.system.network().rank_interval);
      } else {
        requests.step(made_ < order_.warmup + order_.requests ? 1 : 0);
        on_request();
      }
    }
    return report();
  }

 private:
  /// In the order that settles ties.
  enum class Kind : std::uint8_t { arrival, timeout, ranking, request };
  /// A request for a whole content.
  struct Download {
    std::uint32_t client;
    Content content;
    Content next_chunk;
    Content end_chunk;
    std::uint32_t outstanding;
    std::uint16_t origin;
  };
  struct ChunkRequest {
    double asked;
    /// Of its latest interest; 0 once it is over.
    std::uint64_t serial;
    std::uint32_t download;
    Content chunk;
    std::uint32_t retries;
    bool is_measured;
  };
  /// All timers run equally long, so they end in order and only the first needs an event.
  struct Timer {
    double due;
    std::uint64_t serial;
    std::uint32_t request;
  };
  struct Tally {
    std::uint64_t answered, hits, hops, unanswered, retransmissions, merged, dropped, corrupted,
        packet_hops, surplus_hits;
    double time;
  };

  void allow_for(std::size_t catalogue) {
    caches_.allow_for(catalogue);
    origins_ = setup_.draw_origins(origin_streams_, catalogue);
    first_chunk_ = draw_chunks(catalogue, timing_.chunks, streams_(Purpose::layout, 1));
  }

  // Each arc has the alarm of its own number, and the other kinds have those that follow.
  EventLoop::Alarm alarm_of(Kind kind) const { return arcs_.size() + static_cast<int>(kind) - 1; }
  void schedule(Kind kind, double delay) {
    loop_.set(alarm_of(kind), delay, static_cast<std::uint8_t>(kind));
  }
  void schedule_arrival(ArcId arc, double delay) {
    loop_.set(arc, delay, static_cast<std::uint8_t>(Kind::arrival));
  }
  PendingTable& table_of(const Download& download) {
    return pending_[routes_.head(routes_.from_client(download.client) ^ 1)];
  }

  void send(ArcId id, const Packet& packet) {
    Arc& arc = arcs_[id];
    const std::optional<double> arrival =
        arc.transmit(loop_.now(), duration_[packet.is_data], timing_.queue);
    if (!arrival) {
      tally_.dropped += packet.is_measured;
    } else if (timing_.bit_error_rate > 0 && errors_.chance(corruption_[packet.is_data])) {
      tally_.corrupted += packet.is_measured;
    } else {
      if (arc.travelling.empty()) {
        schedule_arrival(id, *arrival - loop_.now());
      }
      arc.travelling.push({*arrival, packet});
    }
  }

  void on_arrival(ArcId id) {
    auto& travelling = arcs_[id].travelling;
    Packet packet = travelling.front().packet;
    travelling.pop_front();
    if (travelling.empty()) {
      loop_.clear(id);
    } else {
      schedule_arrival(id, std::max(travelling.front().arrival - loop_.now(), 0.0));
    }
    look_ahead(routes_.head(id), travelling);
    tally_.packet_hops += packet.is_measured;
    if (packet.is_data) {
      on_data(routes_.head(id), packet);
    } else {
      on_interest(id, packet);
    }
  }

  // Waiting for memory is most of a hop's time, and an arc shows what its node will need next: a
  // packet, then its places in the indexes, then its entry. Fetched any earlier, they are gone
  // again from a small processor cache before their turn.
  [[gnu::always_inline]] void look_ahead(NodeId node,
                                         const GrowingQueue<Arc::Travelling>& travelling) {
    if (travelling.size() <= 4) {
      return;
    }
    __builtin_prefetch(&travelling[8]);
    PendingTable& table = pending_[node];
    const Packet& soon = travelling[4].packet;
    const Content sooner = travelling[1].packet.chunk;
    if (routes_.is_router(node)) {
      table.prefetch_slot(soon.chunk);
      caches_.prefetch(node, soon.chunk);
      if (const PendingTable::Entry* entry = table.find(sooner)) {
        __builtin_prefetch(entry);
      }
    } else if (soon.is_data) {
      table.prefetch_slot(soon.chunk);
      table.prefetch_slot(soon.chunk + timing_.pipeline);  // What the client asks for in its place.
      if (const PendingTable::Entry* entry = table.find(sooner)) {
        __builtin_prefetch(&chunk_requests_[entry->waiting.front()]);
      }
    }
  }

  // A first interest joins one that is pending. A retransmission is always sent on, since the
  // earlier interest or its data may be lost.
  void on_interest(ArcId arc, Packet& packet) {
    const NodeId node = routes_.head(arc);
    const RequestHeader below = packet.request;
    if (!routes_.is_router(node) || caches_.look_up(node, packet.chunk, packet.request)) {
      packet.is_data = true;
      packet.reply = routes_.is_router(node) ? caches_.reply_from(node) : ReplyHeader();
      send(arc ^ 1, packet);
      return;
    }
    const double expired = loop_.now() - timing_.timeout;
    PendingTable::Entry* entry = pending_[node].find(packet.chunk);
    const bool merges = entry != nullptr && !packet.is_retransmission && entry->sent >= expired;
    entry = entry != nullptr
                ? entry
                : &pending_[node].add(packet.chunk, expired - timing_.retries * timing_.timeout);
    if (std::ranges::count(entry->waiting, arc ^ 1) == 0) {
      entry->waiting.push_back(arc ^ 1);
    }
    if (merges) {
      tally_.merged += packet.is_measured;
      return;
    }
    entry->sent = loop_.now();
    entry->header = below;
    send(routes_.toward(packet.origin, node), packet);
  }

  void on_data(NodeId node, Packet& packet) {
    ++packet.hops;
    PendingTable::Entry* entry = pending_[node].find(packet.chunk);
    if (entry == nullptr) {
      tally_.surplus_hits += packet.is_measured && packet.reply.server_capacity > 0;
      return;
    }
    if (routes_.is_router(node)) {
      caches_.offer(node, packet.chunk, entry->header, packet.reply, true);
      std::ranges::for_each(entry->waiting, [&](ArcId arc) { send(arc, packet); });
      pending_[node].remove(*entry);
      return;
    }
    const auto waiting = entry->waiting;
    pending_[node].remove(*entry);
    for (const std::uint32_t id : waiting) {
      if (chunk_requests_[id].is_measured) {
        ++tally_.answered;
        tally_.hits += packet.reply.server_capacity > 0 ? 1 : 0;
        tally_.hops += packet.hops;
        if (caches_.workload() != nullptr) [[unlikely]] {
          bytes_.add(caches_.workload(), downloads_[chunk_requests_[id].download].content,
                     packet.reply.server_capacity > 0);
        }
        tally_.time += loop_.now() - chunk_requests_[id].asked;
      }
      finish(id);
    }
  }

  void on_request() {
    if (made_ == order_.warmup / 2) {
      caches_.pass_half_warmup();
    }
    if (made_ == order_.warmup) {
      caches_.begin_measuring();
    } else if (made_ == order_.warmup + order_.requests / 2) {
      caches_.pass_midway();
    } else if (made_ == order_.warmup + order_.requests) {
      caches_.end_measuring(result_);
    }
    if (made_ % 4096 == 0) {
      require_memory(1000.0 * chunk_requests_.size(),
                     fmt::format("a backlog of {} chunk requests", grouped(chunk_requests_.size())),
                     "lower " + Remedy{"request-rate"});
    }
    const auto [content, client] = requests_.next();
    const std::uint32_t id = downloads_.take();
    downloads_[id] = {client,
                      content,
                      first_chunk_[content],
                      first_chunk_[content + 1],
                      0,
                      static_cast<std::uint16_t>(origins_[content])};
    ++made_;
    ask_for_more(id);
    schedule(Kind::request, gap_(times_));
  }

  void ask_for_more(std::uint32_t download_id) {
    Download& download = downloads_[download_id];
    for (; download.outstanding < timing_.pipeline && download.next_chunk < download.end_chunk;
         ++download.outstanding) {
      const Content chunk = download.next_chunk++;
      const std::uint32_t id = chunk_requests_.take();
      chunk_requests_[id] = {.asked = loop_.now(),
                             .download = download_id,
                             .chunk = chunk,
                             .is_measured = made_ - 1 - order_.warmup < order_.requests};
      PendingTable::Entry* entry = table_of(download).find(chunk);
      (entry != nullptr ? *entry : table_of(download).add(chunk, -1)).waiting.push_back(id);
      asked_ += chunk_requests_[id].is_measured;
      send_interest(id);
    }
    if (download.outstanding == 0) {
      downloads_.give_back(download_id);
    }
  }

  void send_interest(std::uint32_t id) {
    ChunkRequest& request = chunk_requests_[id];
    const Download& download = downloads_[request.download];
    request.serial = ++serials_;
    if (timers_.empty()) {
      schedule(Kind::timeout, timing_.timeout);
    }
    timers_.push({loop_.now() + timing_.timeout, request.serial, id});
    send(routes_.from_client(download.client), {.chunk = request.chunk,
                                                .origin = download.origin,
                                                .is_retransmission = request.retries > 0,
                                                .is_measured = request.is_measured});
  }

  void finish(std::uint32_t id) {
    const std::uint32_t download = chunk_requests_[id].download;
    chunk_requests_[id].serial = 0;
    chunk_requests_.give_back(id);
    --downloads_[download].outstanding;
    ask_for_more(download);
  }

  // The first timer is due. It stays queued while it is handled, so that new ones schedule nothing.
  void on_timeouts() {
    const auto is_live = [&](const Timer& timer) {
      return chunk_requests_[timer.request].serial == timer.serial;
    };
    if (is_live(timers_.front())) {
      time_out(timers_.front().request);
    }
    while (!timers_.empty() && !is_live(timers_.front())) {
      timers_.pop_front();
    }
    if (timers_.empty()) {
      loop_.clear(alarm_of(Kind::timeout));
    } else {
      schedule(Kind::timeout, std::max(timers_.front().due - loop_.now(), 0.0));
    }
  }

  void time_out(std::uint32_t id) {
    ChunkRequest& request = chunk_requests_[id];
    const Download& download = downloads_[request.download];
    if (request.retries++ < timing_.retries) {
      tally_.retransmissions += request.is_measured;
      send_interest(id);
      return;
    }
    tally_.unanswered += request.is_measured;
    PendingTable::Entry& entry = *table_of(download).find(request.chunk);
    entry.waiting.erase(std::ranges::find(entry.waiting, id));
    if (entry.waiting.empty()) {
      table_of(download).remove(entry);
    }
    finish(id);
  }

  Replication report() {
    const Tally& t = tally_;
    const double answered = t.answered;
    result_.values = {t.hits / answered, (t.answered - t.hits) / answered, t.hops / answered};
    // The run has the metric even if no request was answered.
    bytes_.has_sizes = setup_.demand.features().has(Feature::sizes);
    bytes_.report(result_);
    add_tier_hits(setup_.system, result_);
    result_.values.insert(
        result_.values.end(),
        {t.time / answered, 1.0 * (t.dropped + t.corrupted) / asked_, 1.0 * t.unanswered / asked_});
    result_.counts = {order_.requests,   t.hits,   t.answered - t.hits, asked_,      t.unanswered,
                      t.retransmissions, t.merged, t.dropped,           t.corrupted, t.packet_hops,
                      t.surplus_hits};
    if (order_.keep_end_state) {
      result_.end_state = caches_.snapshot(origins_);
    }
    return result_;
  }

  const NetworkSetup& setup_;
  const Routes& routes_;
  Timing timing_;
  RunOrder order_;
  Streams streams_;
  Streams origin_streams_;
  std::vector<std::uint32_t> origins_;
  std::vector<Content> first_chunk_;
  RouterCaches caches_;
  std::unique_ptr<RequestSource> source_;
  PlainRequests requests_{*source_};
  Stream errors_;
  DelayStream times_;
  DelaySampler gap_;
  /// For an interest, and for data.
  std::array<double, 2> duration_{};
  std::array<double, 2> corruption_{};

  EventLoop loop_{routes_.arcs() + 3};
  std::vector<Arc> arcs_;
  std::vector<PendingTable> pending_;
  Pool<Download> downloads_;
  Pool<ChunkRequest> chunk_requests_;
  GrowingQueue<Timer> timers_;
  std::uint64_t serials_ = 0;
  std::uint64_t made_ = 0;

  std::uint64_t asked_ = 0;
  Tally tally_{};
  ByteTally bytes_;
  Replication result_;
};

NetworkSystem in_timed_mode(const NetworkSystem& system) {
  Network network = system.network();
  if (!network.timing) {
    network.timing = Timing::ideal();
    if (network.expiry.any()) {
      // The timers of instant mode are for this rate.
      network.timing->request_rate = 1;
    }
    *network.rank_interval /= network.timing->request_rate * network.topology.clients().size();
  }
  if (std::ranges::count(policies_in(system), Policy::fixed) > 0 && network.timing->chunks > 1) {
    throw Refused("static caches hold whole contents; in timed mode give " + Remedy{"chunks", "1"} +
                  ", or another policy");
  }
  return NetworkSystem(std::move(network));
}

// A download takes some round trips and timeouts, and the network is not loaded until the first
// end.
void plan_timed(const NetworkSetup& setup, Experiment& experiment) {
  const Timing& timing = *setup.system.network().timing;
  const double links = setup.routes.path(setup.routes.clients() - 1, 0).size() + 1.0;
  const double losses = std::min(8 * timing.chunk_bytes * timing.bit_error_rate * links, 1.0);
  const double download =
      std::ceil(timing.chunks / timing.pipeline) *
      (links * (timing.least_delay + timing.most_delay) + losses * timing.timeout);
  const double cost = 2 * links * timing.chunks;
  experiment.needed_warmup = std::max(experiment.needed_warmup,
                                      2 * download * timing.request_rate * setup.routes.clients());
  const double warmup = std::min(std::max(experiment.needed_warmup, 1000.0),
                                 std::max(1e7 / cost, experiment.usual.warmup / timing.chunks));
  experiment.usual =
      usual_effort(warmup, std::max(experiment.usual.requests / timing.chunks, warmup / 2),
                   4 * cost, experiment.may_split_into_classes && timing.chunks == 1);
  experiment.usual.replications /= warmup * cost > 5e6 ? 2 : 1;
}

}  // namespace

Experiment timed_network_experiment(const NetworkSystem& system, bool same_origins) {
  using Kind = Measure::Kind;
  const auto setup = std::make_shared<NetworkSetup>(in_timed_mode(system));
  Experiment experiment = network_experiment(*setup, "eventsim");
  if (system.network().timing) {
    experiment.metrics.insert(experiment.metrics.end(), {{"round_trip_time", Kind::amount},
                                                         {"lost_packets", Kind::events, 3},
                                                         {"unanswered", Kind::proportion, 3}});
    experiment.counts.insert(experiment.counts.end(),
                             {"chunk_requests", "unanswered", "retransmissions", "merged",
                              "dropped", "corrupted", "packet_hops", "surplus_hits"});
    plan_timed(*setup, experiment);
  }
  const StreamFamily origins = same_origins ? StreamFamily::sampler : StreamFamily::events;
  experiment.run_singly([setup, origins](const RunOrder& order, std::uint64_t number) {
    return TimedNetwork(*setup, order, {order.seed, number, StreamFamily::events}, origins).run();
  });
  allow_for_workload(*setup, experiment);
  return experiment;
}

}  // namespace cachechain
