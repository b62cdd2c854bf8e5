#include "montecarlo/sampler.hpp"

#include <algorithm>

#include "montecarlo/cache_setup.hpp"
#include "montecarlo/popularity_source.hpp"
#include "montecarlo/request_router.hpp"
#include "montecarlo/workload_effort.hpp"

namespace cachechain {
namespace {

/// Given the requests the caches do not affect each other, so each takes a whole batch in turn. But
/// if entries can expire or be invalidated, the caches must keep step with one clock. Routed
/// requests go one by one too.
class ScalarSampler {
 public:
  ScalarSampler(const CacheSystem& system, const AliasTable& requests, const Streams& streams)
      : system_(system),
        caches_(system, requests, streams),
        source_(caches_.source(system, requests, streams)),
        router_(system, streams) {
    for (std::size_t k = 0; k < caches_.size(); ++k) {
      cache_streams_.push_back(streams(Purpose::caches, k));
      needs_words_.push_back(needs_words(system.caches()[k]));
    }
  }

  CacheTally run(std::uint64_t requests, Pace& pace) {
    CacheTally tally = CacheTally::empty_for(system_);
    tally.requests = requests;
    for (std::uint64_t left = requests; left > 0;) {
      const std::span<const Content> contents = requests_.next_contents(std::min(batch, left));
      left -= contents.size();
      const std::span answers = std::span(answered_).first(contents.size());
      std::ranges::fill(answers, 0);
      if (caches_.workload() != nullptr || !tally.sent.empty()) {
        send_one_by_one(contents, tally);
      } else {
        for (std::size_t k = 0; k < caches_.size(); ++k) {
          send_to(k, contents, tally);
        }
      }
      tally.user_hits += std::ranges::count(answers, 1);
      pace.step(contents.size());
    }
    return tally;
  }

  Snapshot snapshot() const { return caches_.snapshot(); }

 private:
  static constexpr std::uint64_t batch = PopularitySource::batch;

  void send_one_by_one(std::span<const Content> contents, CacheTally& tally) {
    WorkloadStores* workload = caches_.workload();
    for (std::size_t i = 0; i < contents.size(); ++i) {
      if (workload != nullptr) {
        workload->advance_to_request();
      }
      const auto [first, end] = router_(contents[i]);
      for (std::size_t k = first; k < end; ++k) {
        const bool reached =
            !needs_words_[k] || cache_streams_[k].chance(system_.caches()[k].delivery.value());
        // A store with a clock makes its own draws.
        const std::uint32_t draw =
            needs_words_[k] && workload == nullptr ? cache_streams_[k].bits() : 0;
        const bool held =
            reached ? caches_[k].request(contents[i], draw) : caches_[k].holds(contents[i]);
        tally.count_sent(k);
        tally.held[k] += held ? 1 : 0;
        tally.fetches += reached && !held ? 1 : 0;
        answered_[i] |= reached && held ? 1 : 0;
      }
      tally.bytes.add(workload, contents[i], answered_[i] != 0);
    }
  }

  void send_to(std::size_t k, std::span<const Content> contents, CacheTally& tally) {
    const Cache& cache = system_.caches()[k];
    reached_.fill(1);
    if (needs_words_[k]) {
      const std::uint64_t threshold = delivery_threshold(cache);
      for (std::size_t i = 0; i < contents.size(); ++i) {
        const std::uint64_t word = cache_streams_[k]();
        reached_[i] = (word >> 32) < threshold;
        draws_[i] = static_cast<std::uint32_t>(word);
      }
    }
    caches_[k].request_many(contents, reached_, draws_, held_);
    std::uint32_t held = 0;
    std::uint32_t fetches = 0;
    for (std::size_t i = 0; i < contents.size(); ++i) {
      held += held_[i];
      fetches += reached_[i] & (held_[i] ^ 1);
      answered_[i] |= reached_[i] & held_[i];
    }
    tally.held[k] += held;
    tally.fetches += fetches;
  }

  const CacheSystem& system_;
  CacheBank caches_;
  std::unique_ptr<RequestSource> source_;
  PlainRequests requests_{*source_};
  RequestRouter router_;
  std::vector<Stream> cache_streams_;
  std::vector<bool> needs_words_;
  std::array<std::uint32_t, batch> draws_{};
  std::array<std::uint8_t, batch> reached_{};
  std::array<std::uint8_t, batch> held_{};
  std::array<std::uint8_t, batch> answered_{};
};

}  // namespace

Experiment sampler_experiment(const CacheSystem& system, LaneSampler in_lanes) {
  if (system.delays() || system.slow_origin()) {
    throw Refused(format_message("the step simulator has no clock, so it cannot run {}; use {}",
                                 system.delays() ? "delays" : "a slow origin",
                                 Remedy{"engine", "eventsim"}));
  }
  require_covered("the step simulator", simulated_features.with({Feature::routing}),
                  system.features());
  Experiment experiment = cache_experiment(system, "montecarlo", 100'000);
  const auto requests = std::make_shared<AliasTable>(system.demand().popularity.probabilities());
  if (in_lanes != nullptr && Features().covers(system.features()) && fits_in_lanes(system)) {
    experiment.lanes = sampler_lanes;
    experiment.run = [=](const RunOrder& order, std::uint64_t first, std::span<Replication> out) {
      in_lanes(system, *requests, order, first, out);
    };
    return experiment;
  }
  experiment.run_singly([=](const RunOrder& order, std::uint64_t number) {
    ScalarSampler sampler(system, *requests, {order.seed, number});
    return measure_caches(sampler, system, order);
  });
  allow_for_demand(system.demand(), experiment);
  start_at_random_phase(longest_ttl(system), experiment);
  return experiment;
}

}  // namespace cachechain
