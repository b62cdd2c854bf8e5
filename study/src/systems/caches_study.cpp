#include "cachechain/cachechain.hpp"
#include "markov/caches/reduction.hpp"
#include "markov/caches/remedies.hpp"
#include "markov/delays/solve_delays.hpp"
#include "models/policy_facts.hpp"
#include "models/popularity_memory.hpp"
#include "src/systems/cache_options.hpp"
#include "src/systems/demand_reach.hpp"
#include "src/systems/synthetic_trace.hpp"
#include "study/systems/study.hpp"
#include "validation/engines.hpp"

namespace cachechain {
namespace {

std::vector<Indifference> indifferences_of(const CacheSystem& system) {
  // These reasons hold only for independent requests for contents of one size.
  if (!Features{Feature::delays}.covers(system.features())) {
    return {};
  }
  std::vector<Indifference> known;
  const std::vector<Cache>& caches = system.caches();
  const std::optional<Delays>& delays = system.delays();
  if (delays && !caches_affect_time(*delays)) {
    known.push_back(
        {{"policy", "capacity", "start"},
         delays->origin.rate.is_infinite()
             ? "Where theta is inf, a cache answers a miss as quickly as a hit. So its policy, "
               "capacity and start cannot change the response time or the fallback. A finite " +
                   Remedy{"theta"} + " makes them matter."
             : "Where alpha is inf, every request times out before a cache can answer. So the "
               "caches' policies, capacities and starts cannot change the response time or the "
               "fallback."});
  }
  if (churning_caches(system).empty()) {
    known.push_back({{"policy"}, "Where no cache ever evicts, the policy has nothing to decide."});
  }
  if (delays) {
    return known;
  }
  const bool uniform = is_level(system.popularity());
  const bool is_single = caches.size() == 1;
  if (is_single && uniform) {
    known.push_back(
        {{"policy", "start"},
         "Where all contents are equally popular, a single full cache hits equally often whichever "
         "contents it holds. So in the long run policies cannot differ."});
  }
  if (is_single && !uniform &&
      traits_of(caches[0].policy).formula == PolicyTraits::Family::fifo_or_random) {
    known.push_back({{"policy"},
                     "For one cache and independent requests, FIFO and Random always have the same "
                     "long-run miss probability."});
  }
  if (caches[0].policy == Policy::lru && caches[0].delivery == 1 &&
      std::ranges::count(caches, caches[0]) == std::ssize(caches)) {
    known.push_back({{"caches"},
                     "Identical LRU caches that get every request hold the same contents, so more "
                     "of them cannot lower user_miss."});
  }
  return known;
}

class CachesStudy : public Study {
 public:
  CachesStudy(const Settings& settings)
      : system_(cache_system_from(settings, notes)),
        origin_(origin_of(settings, system_.demand())),
        trace_file_(synthetic_trace_file(settings, system_.demand())),
        all_starts_(lower_case(settings.text("start")) == "all"),
        logged_events_(settings.count("log-events", 0, 10'000'000)) {}

  OptionValues scenario() const override {
    OptionValues options = scenario_of(system_, origin_);
    if (all_starts_) {
      options["start"] = "all";
    }
    return options;
  }

  std::string description() const override {
    return description_of(system_, !all_starts_, origin_);
  }

  Solution solve(const SolveOptions& options) const override {
    refuse_event_log();
    return cachechain::solve(system_, options);
  }

  Experiment experiment(Engine engine) const override {
    if (all_starts_) {
      throw BadInput(
          format_message("{} is for solve and chain; a simulation needs one start, or {}",
                         Remedy{"start", "all"}, Remedy{"start", "random"}));
    }
    if (engine == Engine::montecarlo) {
      refuse_event_log();
    }
    return experiment_for(system_, logged_events_ ? Engine::eventsim : engine);
  }

  Verification verify(const VerifyOptions& options) const override {
    refuse_event_log();
    return cachechain::verify(system_, options);
  }

  Walk walk() const override { return walk_of(system_); }

  ChainReport chain(const ChainOptions& options) const override {
    require_catalogue(system_);
    return describe_chain(system_, options);
  }

  Settling settling(double distance, const SolveOptions& options) const override {
    require_catalogue(system_);
    return settling_of(system_, distance, options);
  }

  std::vector<Indifference> indifferences() const override { return indifferences_of(system_); }

  bool can_list_starts(const SolveOptions& options) const override {
    return system_.demand().has_catalogue() && all_starts_are_in_reach(system_, options);
  }

  std::optional<DemandReach> reach() const override { return reach_of(system_.demand()); }

  void complete(Estimate& estimate) const override {
    if (!trace_file_.empty()) {
      write_synthetic_trace(trace_file_, system_.demand(), estimate);
    }
    if (logged_events_) {
      estimate.tables.push_back(event_log(system_, *logged_events_, estimate.seed));
    }
  }

 private:
  void refuse_event_log() const {
    if (logged_events_) {
      throw BadInput(format_message("{} lists the event simulator's events; use simulate {}",
                                    Remedy{"log-events"}, Remedy{"engine", "eventsim"}));
    }
  }

  CacheSystem system_;
  RequestOrigin origin_;
  std::filesystem::path trace_file_;
  bool all_starts_;
  std::optional<std::uint64_t> logged_events_;
};

}  // namespace

SystemKind caches_kind() {
  return {"caches",
          on::caches,
          "One cache, or several side by side (the default)",
          cache_options(),
          make_study<CachesStudy>,
          cache_metric_names,
          cache_defaults_taken};
}

}  // namespace cachechain
