#include <algorithm>
#include <cmath>
#include <utility>

#include "models/cache_structure.hpp"
#include "src/audit/faults.hpp"
#include "src/audit/probe.hpp"
#include "validation/audit/scenarios.hpp"

namespace cachechain {
namespace {

bool lies_in_classes(const Probe& probe, const Prediction& prediction) {
  const double room = 5.5 * probe.deviation() + 2 * probe.allowance(prediction);
  const auto width = [](const std::vector<double>& values) {
    return std::ranges::max(values) - std::ranges::min(values);
  };
  // Among many classes one is near any value, but runs do not all end in that one.
  const bool scatters_enough =
      width(prediction.classes) < 4 * room || width(probe.values) > width(prediction.classes) / 8;
  return scatters_enough && std::ranges::all_of(probe.values, [&](double value) {
           return std::ranges::any_of(prediction.classes, [&](double settled) {
             return std::abs(value - settled) <= room;
           });
         });
}

bool has_mean(const Probe& probe, const std::string& metric, const Prediction& prediction) {
  if (prediction.value > 1 && kind_of(metric) == Measure::Kind::proportion) {
    // A percentage, to which the tests for shares do not apply.
    return std::abs(interval_of("", probe.values, 0.5).value - prediction.value) <
           100 * (probe.deviation() * 3 + probe.allowance(prediction));
  }
  // The faulty system may scatter and start differently, so its mean gets more room.
  Evidence evidence = probe.evidence(metric, prediction);
  evidence.allowance += 2 * probe.behaviour.cold_bias / probe.requests;
  Check check;
  test_mean(evidence, fit_level, check);
  return check.pass;
}

// Runs that scatter far more than any well-mixed system's say nothing through their mean.
bool is_well_mixed(const Probe& probe, const std::string& metric, const Fault& fault,
                   const Prediction& prediction) {
  const auto is_within = [&](double deviation) {
    return probe.spread() <= 3 * deviation + probe.allowance(prediction);
  };
  const double usual = std::max(probe.deviation(), 0.5 / std::sqrt(probe.requests));
  if (is_within(usual * std::max({1.0, fault.printed(1),
                                  prediction.value / std::max(probe.truth.value, 1.0)}))) {
    return true;
  }
  // Other rates can change the variance of a time more than its mean.
  return probe.system.delays() &&
         is_within(std::sqrt(behaviour_of(fault.system(probe.system), metric, prediction).variance /
                             probe.requests));
}

/// The log of about how many states its chain has.
double effort_of(const Probe& probe) {
  return std::log(probe.system.contents()) * probe.system.slots(0) * probe.system.caches().size();
}

bool agrees(const Probe& probe, bool has_failed, const std::string& metric, const Fault& fault,
            const Prediction& prediction) {
  if (!prediction.classes.empty()) {
    return lies_in_classes(probe, prediction);
  }
  const bool scatters = draws_frozen_contents(fault.system(probe.system));
  const bool changes = scatters || std::abs(prediction.value - probe.truth.value) >
                                       prediction.error + probe.truth.error;
  return (changes || !has_failed) && has_mean(probe, metric, prediction) &&
         (scatters || is_well_mixed(probe, metric, fault, prediction));
}

}  // namespace

void diagnose_by_means(const AuditCall& call, const std::vector<Probe>& probes, Audit& result) {
  const std::string& metric = call.options.reports;
  std::vector<Probe> cheapest_first = probes;
  std::ranges::stable_sort(cheapest_first, {}, effort_of);
  const auto has_failed = [&](const Probe& probe) {
    return std::ranges::any_of(result.checks, [&](const Check& check) {
      return !check.pass && check.variant == scenario_label(probe.system);
    });
  };
  const auto fits = [&](const Fault& fault) {
    bool explains = false;
    // What must be simulated comes last, since most faults are refuted before.
    std::vector<Probe> open = cheapest_first;
    for (const bool may_simulate : {false, true}) {
      for (const Probe& probe : std::exchange(open, {})) {
        const std::optional<Prediction> prediction =
            predict_with(fault, probe.system, metric, may_simulate);
        if (prediction && !agrees(probe, has_failed(probe), metric, fault, *prediction)) {
          return false;
        }
        explains |= prediction && has_failed(probe);
        if (!prediction && probe.system.delays()) {
          open.push_back(probe);
        }
      }
    }
    return explains;
  };
  if (std::ranges::any_of(probes, has_failed)) {
    name_faults(known_faults(call.base, false), fits, result);
  }
}

}  // namespace cachechain
