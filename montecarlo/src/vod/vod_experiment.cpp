#include "montecarlo/vod/vod_experiment.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "base/messages.hpp"
#include "base/text.hpp"
#include "models/cache_structure.hpp"
#include "montecarlo/cache_setup.hpp"

namespace cachechain {
namespace {

constexpr std::array series_columns{"requests", "hits",      "served",  "denied",
                                    "fetches",  "evictions", "resident"};
constexpr double most_series_rounds = 2e6;

std::array<std::uint64_t, series_columns.size()> in_series_order(const RoundCounts& counts) {
  return {counts.requests, counts.hits,
          counts.served,   counts.requests - counts.hits - counts.served,
          counts.fetches,  counts.evictions,
          counts.resident};
}

void check_series_length(double rounds) {
  if (rounds > most_series_rounds) {
    throw Refused(format_message("a series has at most {} rounds; choose some with {}",
                                 grouped(most_series_rounds), Remedy{"rounds"}));
  }
}

/// The last round that is played; for a whole workload, roughly.
double end_of(const VodSystem& system, const Rounds& rounds) {
  return rounds.last == last_possible_round
             ? system.workload()->back().arrival + system.proxy().blocks
             : rounds.last;
}

// The details are the first round, then each round's counts. An idle round keeps the cache as it
// was.
void add_to_series(std::uint64_t index, const RoundCounts& counts, std::uint64_t resident_before,
                   std::vector<double>& details) {
  check_series_length(index + 1.0);
  while (details.size() < 1 + index * series_columns.size()) {
    std::ranges::copy(in_series_order({.resident = resident_before}), std::back_inserter(details));
  }
  std::ranges::copy(in_series_order(counts), std::back_inserter(details));
}

Replication play_rounds(const VodSystem& system, const AliasTable* videos, const RunOrder& order,
                        const Streams& streams, bool series, double worth = 1) {
  const Rounds rounds = measured_rounds(system, order.warmup, order.requests);
  if (series) {
    check_series_length(rounds.last == last_possible_round
                            ? system.workload()->back().arrival + 1.0 - rounds.first
                            : rounds.last + 1.0 - rounds.first);
  }
  VodRun run(system, videos, streams);
  Replication result{.counts = std::vector<std::uint64_t>(series_columns.size() - 1),
                     .details = {static_cast<double>(rounds.first)}};
  bool has_evicted = false;
  std::uint64_t resident = 0;
  std::uint64_t last_played = rounds.first;
  std::uint64_t paced = run.next_round();
  Pace pace(worth / std::max(end_of(system, rounds) + 1 - paced, 1.0));
  for (std::uint64_t round = run.next_round(); round <= rounds.last; round = run.next_round()) {
    pace.step(round - std::exchange(paced, round));
    const RoundCounts counts = run.play();
    if (round < rounds.first) {
      has_evicted |= counts.evictions > 0 || counts.resident == system.proxy().capacity;
    } else if (counts.requests > 0) {
      std::ranges::transform(result.counts, in_series_order(counts), result.counts.begin(),
                             std::plus());
      last_played = round;
      if (series) {
        add_to_series(round - rounds.first, counts, resident, result.details);
      }
    }
    resident = counts.resident;
  }
  const std::uint64_t length =
      (rounds.last == last_possible_round ? last_played : rounds.last) - rounds.first + 1;
  if (series && result.details.size() <= length * series_columns.size()) {
    add_to_series(length - 1, {.resident = resident}, resident, result.details);
  }
  result.counts.push_back(length);
  const auto count = [&](std::size_t i) { return static_cast<double>(result.counts[i]); };
  result.values = {count(1) / count(0), (count(1) + count(2)) / count(0),
                   count(4) / length / system.proxy().bandwidth, count(5) / length};
  result.cold = system.audience() != nullptr && !system.rounds() && !has_evicted && count(5) > 0;
  if (order.keep_end_state) {
    result.end_state.rest = run.snapshot();
  }
  return result;
}

Named<Table> series_table(const std::vector<double>& means) {
  Table table{.name = "series", .columns = {"round"}};
  table.columns.insert(table.columns.end(), series_columns.begin(), series_columns.end());
  table.columns.insert(table.columns.end(), {"hit", "delivered"});
  for (auto at = means.begin() + 1; at != means.end(); at += series_columns.size()) {
    const std::int64_t round = std::llround(means[0]) + std::ssize(table.rows);
    auto& row = table.rows.emplace_back(1, round);
    row.insert(row.end(), at, at + series_columns.size());
    row.insert(row.end(), {at[1] / at[0], (at[1] + at[2]) / at[0]});
  }
  return {table};
}

// A whole video must pass before the audience has its usual size, and then the cache must turn
// over.
void plan_for_audience(const VodSystem& system, Experiment& experiment) {
  const Proxy& proxy = system.proxy();
  const Audience& audience = *system.audience();
  const double per_round = requests_per_round(system);
  const double blocks = 1.0 * audience.popularity.requested() * proxy.blocks;
  const double inflow = std::max(std::min<double>(per_round, proxy.bandwidth), 1e-6);
  const double filling =
      proxy.bandwidth == 0 ? 0 : 2.25 * std::min<double>(proxy.capacity, blocks) / inflow;
  const Policy like = proxy.policy == VodPolicy::lru ? Policy::lru : Policy::fifo;
  const double settling = settling_requests(audience.popularity, like,
                                            (proxy.capacity + proxy.blocks - 1) / proxy.blocks) *
                          audience.gap.value();
  const double viewing = proxy.blocks / std::min(viewing_speed(audience), 1.0);
  const double warmup =
      per_round * std::floor(std::max(
                      {viewing + filling, std::min(settling, 2e7 / per_round + viewing), 1000.0}));
  const double requests = std::max({999 * per_round, 50'000.0, warmup / 10});
  experiment.needed_warmup = per_round * std::floor(std::max(viewing, settling) - 1);
  experiment.usual = usual_effort(warmup, requests, 1, experiment.may_split_into_classes);
  experiment.usual.warmup = std::ceil(warmup);
  experiment.usual.requests = std::ceil(requests);
  // A burst of rare events is taken to be all the requests of 8 viewers.
  experiment.clump = 8.0 * proxy.blocks;
  // The link's use counts rounds of a full link, not blocks. One viewer's video fills so many, and
  // an idle spell lasts until about the next viewer.
  std::ranges::find(experiment.metrics, "link_use", &Measure::name)->clump =
      8 * std::max(proxy.blocks / std::max<double>(proxy.bandwidth, 1),
                   std::min<double>(audience.gap.value(), proxy.blocks));
  const double rounds = system.rounds() ? system.rounds()->last : (warmup + requests) / per_round;
  experiment.bytes = proxy_bytes(
      proxy, std::min<double>(audience.popularity.requested(), rounds / audience.gap.value() + 1),
      per_round);
  if (system.rounds() && rounds * per_round > 1e12) {
    throw Refused(fmt::format(
        "{} rounds of this audience are more than 1e12 requests; measure fewer", grouped(rounds)));
  }
  if (system.rounds() && system.rounds()->first < viewing - 1) {
    experiment.notes.emplace_back(fmt::format(
        "The audience grows until round {:.0f}, so these rounds do not show the long run.",
        viewing));
  }
}

}  // namespace

VodRun::VodRun(const VodSystem& system, const AliasTable* videos, const Streams& streams)
    : source_(system, videos, streams),
      proxy_(start_proxy(system.proxy(), [stream = streams(Purpose::caches)](
                                             std::span<std::uint64_t> words) mutable {
        std::ranges::generate(words, std::ref(stream));
      })) {}

std::uint64_t VodRun::next_round() const {
  if (has_viewers_) {
    return round_ + 1;
  }
  return source_.peek() != nullptr ? source_.peek()->arrival : last_possible_round + 1;
}

RoundCounts VodRun::play(Transfers* transfers) {
  round_ = next_round();
  for (; source_.peek() != nullptr && source_.peek()->arrival <= round_; source_.advance()) {
    proxy_->admit(*source_.peek());
  }
  const RoundCounts counts = proxy_->play(round_, transfers);
  has_viewers_ = counts.requests > 0;
  return counts;
}

std::shared_ptr<AliasTable> video_table(const VodSystem& system) {
  return system.audience() != nullptr
             ? std::make_shared<AliasTable>(system.audience()->popularity.probabilities())
             : nullptr;
}

Rounds measured_rounds(const VodSystem& system, std::uint64_t warmup, std::uint64_t requests) {
  if (system.rounds()) {
    return *system.rounds();
  }
  if (system.workload() != nullptr) {
    return {system.workload()->front().arrival, last_possible_round};
  }
  const auto in_rounds = [&](double count) {
    return std::llround(std::min(count / requests_per_round(system), 1e14));
  };
  const std::uint64_t first = in_rounds(warmup);
  return {first, first + std::max(in_rounds(requests), 1LL) - 1};
}

Experiment vod_experiment(const VodSystem& system, bool series) {
  using Kind = Measure::Kind;
  const Proxy& proxy = system.proxy();
  const Audience* audience = system.audience();
  Experiment experiment{.engine = "montecarlo",
                        .metrics = {{"hit"},
                                    {"delivered"},
                                    {"link_use", Kind::proportion, 6},
                                    {"eviction_rate", Kind::events, 6}},
                        .counts = {series_columns.begin(), series_columns.end() - 1},
                        .usual = {.replications = 16},
                        .random = audience != nullptr || proxy.policy == VodPolicy::random};
  experiment.counts.emplace_back("rounds");
  if (audience != nullptr) {
    // As in a plain FIFO cache, a tiny catalogue can keep its cyclic order.
    experiment.may_split_into_classes = proxy.policy == VodPolicy::fifo && proxy.blocks > 1 &&
                                        audience->popularity.size() * proxy.blocks <= 32;
    plan_for_audience(system, experiment);
  } else {
    std::set<std::uint64_t> videos;
    std::ranges::for_each(*system.workload(),
                          [&](const Viewing& viewing) { videos.insert(viewing.video); });
    experiment.bytes = proxy_bytes(proxy, videos.size(), system.workload()->size());
  }
  if (audience == nullptr || system.rounds()) {
    experiment.usual.warmup = experiment.usual.requests = 0;
    experiment.needed_warmup = 0;
    experiment.fixed_length = Remedy{"rounds"} + ", or the workload, says what is measured";
  }
  if (series) {
    experiment.tabulate = series_table;
    if (const std::optional<Rounds>& rounds = system.rounds()) {
      const double length = rounds->last + 1.0 - rounds->first;
      check_series_length(length);
      experiment.bytes += 16 * series_columns.size() * length;
    }
  }
  experiment.run_singly(
      [system, series, videos = video_table(system)](const RunOrder& order, std::uint64_t number) {
        return play_rounds(system, videos.get(), order, {order.seed, number, StreamFamily::proxy},
                           series);
      });
  return experiment;
}

std::optional<Experiment> proxy_as_cache_experiment(const CacheSystem& system) {
  require_covered("the round simulator", {Feature::delays}, system.features());
  Experiment experiment = cache_experiment(system, "vod", 50'000);
  experiment.metrics.clear();
  experiment.counts = {"requests"};
  experiment.has_end_state = false;
  std::vector<VodSystem> proxies;
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    const Policy policy = system.caches()[k].policy;
    if (!is_frozen(system, k) && !system.delays() &&
        (policy == Policy::lru || policy == Policy::fifo || policy == Policy::random)) {
      experiment.metrics.push_back({cache_hit_name(k)});
      proxies.emplace_back(Proxy{vod_policy_named(name_of(policy)), 1, system.slots(k), 1},
                           Audience{system.popularity(), Audience::Arrivals::bernoulli, 1});
    }
  }
  if (proxies.empty()) {
    return std::nullopt;
  }
  experiment.bytes =
      proxy_bytes({.blocks = 1, .capacity = system.contents()}, system.contents(), 1);
  experiment.run_singly([proxies, videos = video_table(proxies.front())](const RunOrder& order,
                                                                         std::uint64_t number) {
    Replication result{.counts = {order.requests}};
    for (std::size_t k = 0; k < proxies.size(); ++k) {
      const auto is_twin = [&](const VodSystem& other) {
        return other.proxy().policy == proxies[k].proxy().policy &&
               other.proxy().capacity == proxies[k].proxy().capacity;
      };
      const std::size_t twin = std::ranges::find_if(proxies, is_twin) - proxies.begin();
      result.values.push_back(twin < k ? result.values[twin]
                                       : play_rounds(proxies[k], videos.get(), order,
                                                     {order.seed, number, StreamFamily::proxy},
                                                     false, 1.0 / proxies.size())
                                             .values[0]);
    }
    return result;
  });
  return experiment;
}

}  // namespace cachechain
