#include <fmt/format.h>

#include <map>

#include "cachechain/validation/simulate.hpp"
#include "markov/reference.hpp"
#include "montecarlo/runner.hpp"
#include "montecarlo/vod/vod_experiment.hpp"
#include "src/smaller_systems.hpp"
#include "src/trials.hpp"
#include "validation/engines.hpp"

namespace cachechain {

Experiment experiment_for(const VodSystem& system, Engine engine, bool series) {
  if (engine == Engine::eventsim) {
    throw Refused("the proxy works in rounds and has no event simulator; leave out " +
                  Remedy{"engine"});
  }
  return vod_experiment(system, series);
}

Estimate simulate(const VodSystem& system, const SimulationOptions& options) {
  const Watch watch = Watch::of(options);
  return run_experiment(experiment_for(system, options.engine, false), options);
}

Verification verify(const VodSystem& system, const VerifyOptions& options) {
  const Watch watch = Watch::of(options.solve);
  std::vector<Smaller<VodSystem>> smaller;
  std::vector<Trial> trials{
      {.reference = reference_or_smaller(system, exact_side(options), smaller),
       .experiments = {vod_experiment(system)}}};
  trials.front().keeps_usual_effort = !smaller.empty();
  for (auto& [change, small, reference] : smaller) {
    trials.push_back({change, std::move(reference), {vod_experiment(small)}});
  }
  return verify_trials(trials, options);
}

// The scanner of Neves (2015): a coarse grid, a climb, and a last look around.
std::uint32_t best_window(const VodSystem& system, const SimulationOptions& options) {
  if (!system.proxy().window) {
    throw BadInput(fmt::format("the policy {} has no window", name_of(system.proxy().policy)));
  }
  const int unit = system.proxy().policy == VodPolicy::lfu_window ? 10 : 1;
  const int widest = std::min<int>(300 * unit, system.proxy().blocks);
  SimulationOptions each = options;
  each.replications = options.replications.value_or(4);
  each.precision.reset();
  const Watch watch = Watch::of(options);
  // The grid, a short climb and the last look.
  Task task("scanning the windows", widest / (20.0 * unit) + 16);
  std::map<int, double> delivered;
  const auto score = [&](int window) {
    if (window < 1 || window > widest) {
      return -1.0;
    }
    if (!delivered.contains(window)) {
      Proxy proxy = system.proxy();
      proxy.window = window;
      delivered[window] = simulate(system.with(proxy), each).metrics["delivered"].value;
      task.advance();
    }
    return delivered[window];
  };
  const auto best_among = [&](int first, int last, int step) {
    int best = first;
    for (int window = first; window <= last; window += step) {
      best = score(window) > score(best) ? window : best;
    }
    return best;
  };
  int best = best_among(1, widest, 20 * unit);
  best = score(widest) > score(best) ? widest : best;
  for (int next = best_among(best - 5 * unit, best + 5 * unit, 10 * unit);
       score(next) > score(best); next = best_among(best - 5 * unit, best + 5 * unit, 10 * unit)) {
    best = next;
  }
  return best_among(best - 5 * unit, best + 5 * unit, unit);
}

}  // namespace cachechain
