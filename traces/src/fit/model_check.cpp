#include "traces/model_check.hpp"

#include <cmath>
#include <deque>

#include "base/parallel.hpp"
#include "base/task.hpp"
#include "base/text.hpp"
#include "cachechain/markov/solve.hpp"
#include "cachechain/validation/replay.hpp"
#include "models/policy_facts.hpp"
#include "models/request_source.hpp"
#include "models/traffic/traffic.hpp"
#include "montecarlo/runner.hpp"
#include "montecarlo/sampler.hpp"
#include "src/fit/check_points.hpp"

namespace cachechain {
namespace {

using CurveAxis = FittedModel::Axis;

/// The cache at one point of a curve. Its timers are in units of so many seconds.
Cache cache_at(Policy policy, CurveAxis axis, double at, double time_unit = 1) {
  if (!is_timer(axis)) {
    return {policy, static_cast<std::uint64_t>(at)};
  }
  const Number time = at / time_unit;
  return {policy, unlimited_capacity, 1,
          axis == CurveAxis::ttl ? Expiry{.ttl = time} : Expiry{.idle = time}};
}

ReplayOptions replay_of(const Cache& cache, CurveAxis axis, OnWrite on_write) {
  ReplayOptions options{.policies = {std::string(name_of(cache.policy))},
                        .expiry = cache.expiry,
                        .on_write = on_write};
  if (facts_of(cache.policy).own) {
    options.rules = {cache.policy};
  }
  if (axis == CurveAxis::bytes) {
    options.byte_capacities = {{cache.capacity}};
  } else {
    options.capacities = {cache.capacity};
  }
  return options;
}

/// One pass over the trace, in which each point's cache takes many rows at a time.
void replay_curve(Policy policy, const RereadTrace& trace, std::size_t threads,
                  ComparedCurve& curve) {
  constexpr std::size_t rows_at_once = 1 << 18;
  std::deque<Replay> replays;
  for (const ComparedCurve::Point& point : curve.points) {
    replays.emplace_back(replay_of(cache_at(policy, curve.axis, point.at, trace.time_unit),
                                   curve.axis, trace.on_write));
  }
  RequestColumns rows;
  const auto serve_rows = [&] {
    parallel_for(replays.size(), threads,
                 [&](std::size_t i) { replays[i].add_batch(rows.batch()); });
    rows.clear();
  };
  trace.pass([&](const RequestBatch& batch) {
    rows.append(batch);
    if (rows.contents.size() >= rows_at_once) {
      serve_rows();
    }
  });
  serve_rows();
  for (std::size_t i = 0; i < replays.size(); ++i) {
    const ReplayResult result = replays[i].results().front();
    curve.points[i].replay = {
        1.0 * result.misses / result.requests,
        result.missed_bytes.value_or(0) / std::max<double>(result.bytes.value_or(0), 1)};
  }
}

template <class Metrics>
ComparedCurve::Ratios ratios_in(const Metrics& metrics) {
  const auto* of_bytes = metrics.find("byte_miss");
  return {metrics["user_miss"].value, of_bytes != nullptr ? of_bytes->value : 0};
}

/// A short simulation, whose noise then counts as a part of the gap.
ComparedCurve::Ratios simulated_ratios(const CacheSystem& system) {
  constexpr std::uint64_t requests_in_all = 2'500'000;
  const std::uint64_t recorded =
      system.demand().traffic->setup().services.front().model->requests();
  const Experiment experiment = sampler_experiment(system);
  const std::uint64_t warmup = std::min<std::uint64_t>(
      experiment.usual.warmup, std::max<std::uint64_t>(300'000, recorded / 2));
  const std::uint64_t requests = std::max<std::uint64_t>(30'000, warmup / 10);
  const SimulationOptions options{
      .requests = requests,
      .warmup = warmup,
      .replications = std::max<std::uint64_t>(requests_in_all / (warmup + requests), 1),
      .threads = 1};
  return ratios_in(run_experiment(experiment, options).metrics);
}

ComparedCurve::Ratios predicted_ratios(const CacheSystem& system) {
  try {
    return ratios_in(solve(system, {.tolerance = 1e-6}).metrics);
  } catch (const Refused&) {
    return simulated_ratios(system);
  } catch (const NoAnswer&) {
    return simulated_ratios(system);
  }
}

void predict_curve(Policy policy, const std::shared_ptr<const FittedModel>& model,
                   std::size_t threads, ComparedCurve& curve) {
  const Demand demand{.popularity = Popularity::uniform(1),
                      .traffic = std::make_shared<const Traffic>(Traffic::Setup{
                          .services = {{model}}, .counts_bytes = curve.axis == CurveAxis::bytes})};
  parallel_for(curve.points.size(), threads, [&](std::size_t i) {
    const Cache cache = cache_at(policy, curve.axis, curve.points[i].at);
    curve.points[i].model =
        predicted_ratios(CacheSystem(demand.popularity, {cache}).with_demand(demand));
  });
}

}  // namespace

FittedModel::CheckedCurve ComparedCurve::gaps() const {
  // Rounded away from 0, so that a gap is never understated.
  const auto rounded = [](double gap) {
    return std::copysign(std::ceil(std::abs(gap) * 1e4), gap) / 1e4 + 0.0;
  };
  FittedModel::CheckedCurve curve{policy, axis};
  for (const Point& point : points) {
    curve.points.push_back({point.at, rounded(point.model.of_requests - point.replay.of_requests),
                            rounded(point.model.of_bytes - point.replay.of_bytes)});
  }
  return curve;
}

std::vector<ComparedCurve> compare_with_trace(const TraceFit& fit, const RereadTrace& trace,
                                              const std::vector<Policy>& policies,
                                              std::size_t threads) {
  const auto model = std::make_shared<const FittedModel>(fit.model);
  std::vector<std::pair<CurveAxis, std::vector<Policy>>> plan{{CurveAxis::objects, policies}};
  if (model->has_sizes()) {
    plan.emplace_back(CurveAxis::bytes, policies);
  }
  if (model->seconds) {
    plan.insert(plan.end(), {{CurveAxis::ttl, {Policy::lru}}, {CurveAxis::idle, {Policy::lru}}});
  }
  std::size_t count = 0;
  for (const auto& [axis, tried] : plan) {
    count += tried.size();
  }
  std::vector<ComparedCurve> curves;
  Task task("checking " + counted(count, "curve") + " against the trace", count);
  for (const auto& [axis, tried] : plan) {
    CheckPoints points = check_points(*model, axis);
    if (axis == CurveAxis::objects && !fit.has_operations) {
      add_worst_capacities(model, trace, points);
    }
    for (const Policy policy : tried) {
      ComparedCurve& curve = curves.emplace_back(ComparedCurve{std::string(name_of(policy)), axis});
      for (const auto& [at, is_landmark] : points) {
        curve.points.push_back({.at = at, .is_landmark = is_landmark});
      }
      replay_curve(policy, trace, threads, curve);
      predict_curve(policy, model, threads, curve);
      task.advance();
    }
  }
  return curves;
}

}  // namespace cachechain
