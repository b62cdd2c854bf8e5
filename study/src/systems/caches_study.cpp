#include "cachechain/cachechain.hpp"
#include "markov/caches/remedies.hpp"
#include "src/systems/cache_options.hpp"
#include "study/systems/study.hpp"
#include "validation/engines.hpp"

namespace cachechain {
namespace {

class CachesStudy : public Study {
 public:
  CachesStudy(const Settings& settings)
      : system_(cache_system_from(settings, notes)),
        all_starts_(lower_case(settings.text("start")) == "all"),
        logged_events_(settings.count("log-events", 0, 10'000'000)) {}

  Json scenario() const override {
    Json json = scenario_of(system_);
    if (all_starts_) {
      json["start"] = "all";
    }
    return json;
  }

  std::string description() const override { return description_of(system_, !all_starts_); }

  Solution solve(const SolveOptions& options) const override {
    refuse_event_log();
    return cachechain::solve(system_, options);
  }

  Experiment experiment(Engine engine) const override {
    if (all_starts_) {
      throw BadInput(
          "--start all is for solve and chain; a simulation needs one start, or --start random");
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

  ChainReport chain(const ChainOptions& options) const override {
    return describe_chain(system_, options);
  }

  bool can_list_starts(const SolveOptions& options) const override {
    return all_starts_are_in_reach(system_, options);
  }

  void complete(Estimate& estimate) const override {
    if (logged_events_) {
      estimate.tables.push_back(event_log(system_, *logged_events_, estimate.seed));
    }
  }

 private:
  void refuse_event_log() const {
    if (logged_events_) {
      throw BadInput(
          "--log-events lists the event simulator's events; use simulate --engine eventsim");
    }
  }

  CacheSystem system_;
  bool all_starts_;
  std::optional<std::uint64_t> logged_events_;
};

}  // namespace

SystemKind caches_kind() {
  return {"caches", "Parallel caches behind lossy, delayed channels (the default)", cache_options(),
          make_study<CachesStudy>, cache_metric_names};
}

}  // namespace cachechain
