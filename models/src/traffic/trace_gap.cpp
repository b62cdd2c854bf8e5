#include "models/traffic/trace_gap.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/messages.hpp"
#include "base/text.hpp"
#include "models/network/routers.hpp"
#include "models/policy_facts.hpp"
#include "models/shards.hpp"

namespace cachechain {
namespace {

using CheckedAxis = FittedModel::Axis;

/// A policy's name without its parameter. Both versions of S3-FIFO have one long run.
std::string kind_of_name(const std::string& policy) {
  return policy == "s3fifo-v1" ? "s3fifo" : policy.substr(0, policy.find(':'));
}

/// Gathers the gaps of the checks that bear on an answer.
class GapFinder {
 public:
  explicit GapFinder(const Traffic& traffic) : traffic_(traffic) {}

  /// A cache that may have up to `most_room`, with those behind it.
  void add(const Cache& cache, double most_room) {
    const Traffic::Setup& setup = traffic_.setup();
    // Without evictions, all the policies that store every miss are alike.
    const bool is_like_lru =
        cache.capacity == unlimited_capacity && traits_of(cache.policy).always_admits;
    const std::string policy(name_of(is_like_lru ? Policy::lru : cache.policy));
    for (const auto& [model, share] : setup.services) {
      if (cache.capacity != unlimited_capacity || !cache.expiry.any()) {
        // A service may get any part of a shared cache, and likely about its share.
        add_curves(*model, policy, setup.counts_bytes ? CheckedAxis::bytes : CheckedAxis::objects,
                   share * cache.capacity / setup.scale, most_room / setup.scale);
      }
      add_timer(model, share, CheckedAxis::ttl, cache.expiry.ttl);
      add_timer(model, share, CheckedAxis::idle, cache.expiry.idle);
    }
  }

  /// `differences` are the ways in which the system is not the one that was checked.
  TraceGap gap(std::vector<std::string> differences) const {
    if (!unchecked_.empty()) {
      return {.text =
                  format_message(
                      "This comes from a fitted model that was NOT CHECKED against its trace for "
                      "this policy, and may be far from it. Fit with {} to see how far.",
                      Remedy{"policy", joined(unchecked_, ",")})
                      .text()};
    }
    if (is_too_short_) {
      return {.text =
                  "This comes from a fitted model that was NOT CHECKED against its trace for so "
                  "short a timer or fetch. The trace's times may be too coarse to answer this."};
    }
    const Traffic::Setup& setup = traffic_.setup();
    const double largest = std::max(gaps_.of_requests, setup.counts_bytes ? gaps_.of_bytes : 0);
    TraceGap result{.largest = largest, .is_large = largest > large_trace_gap};
    result.text = fmt::format(
        "{} Compared with a replay of its trace, the model's miss ratio was off by up to {:.2g}{}.",
        result.is_large ? "THE FITTED MODEL DOES NOT DESCRIBE ITS TRACE for such caches."
                        : "This comes from a fitted model.",
        gaps_.of_requests,
        traffic_.has_sizes()
            ? fmt::format(", and its byte miss ratio by up to {:.2g}", gaps_.of_bytes)
            : "");
    if (traffic_.has_sizes()) {
      result.of_bytes = gaps_.of_bytes;
      result.is_large_in_bytes = gaps_.of_bytes > large_trace_gap;
    }
    if (result.is_large_in_bytes && !result.is_large) {
      result.text += " SO THE MODEL DOES NOT DESCRIBE ITS TRACE'S BYTE MISS RATIO.";
    }
    if (!stand_ins_.empty()) {
      result.text +=
          fmt::format(" That was measured for {}, the most similar policy that was checked.",
                      listed_with_and(stand_ins_));
    }
    if (setup.services.size() > 1) {
      differences.emplace_back("several services");
    }
    if (setup.scale != 1) {
      differences.emplace_back("a change of scale");
    }
    if (!differences.empty()) {
      result.text +=
          fmt::format(" That comparison did not include {}.", listed_with_and(differences));
    }
    return result;
  }

 private:
  void add_timer(const std::shared_ptr<const FittedModel>& model, double share, CheckedAxis axis,
                 const std::optional<Number>& timer) {
    if (!timer) {
      return;
    }
    const double own_requests =
        timer->value() * share * traffic_.request_rate() / traffic_.setup().scale;
    if (model->seconds) {
      const double seconds = own_requests * *model->seconds / model->requests();
      add_curves(*model, "lru", axis, seconds, seconds);
      return;
    }
    // Requests then come at a steady rate, and a timer acts as FIFO's or LRU's eviction does.
    const double held = Traffic({.services = {{model}}}).working_set(own_requests);
    add_curves(*model, axis == CheckedAxis::ttl ? "fifo" : "lru", CheckedAxis::objects, held, held);
  }

  /// The policy's own curve or, if it has none, those of its kind with other parameters. Other
  /// kinds say little: LFU has been ten times as far from a trace as LRU.
  void add_curves(const FittedModel& model, const std::string& policy, CheckedAxis axis, double low,
                  double high) {
    std::vector<const FittedModel::CheckedCurve*> curves;
    for (const FittedModel::CheckedCurve& curve : model.checks) {
      if (curve.axis == axis && curve.policy == policy) {
        curves = {&curve};
        break;
      }
      if (curve.axis == axis && kind_of_name(curve.policy) == kind_of_name(policy)) {
        curves.push_back(&curve);
      }
    }
    if (curves.empty()) {
      add_once(unchecked_, policy);
    }
    if (high > std::ceil(most_usual_share * model.extent_of(axis)) && has_cliff(model, axis)) {
      // Each policy has its own cliffs, which may lie between the points that were tried.
      for (const FittedModel::CheckedCurve& curve : model.checks) {
        if (curve.axis == axis) {
          widen_to(largest_gaps(model, curve, 0, HUGE_VAL));
        }
      }
    }
    for (const FittedModel::CheckedCurve* curve : curves) {
      // Rounding may leave a checked time a little short of itself.
      is_too_short_ |= is_timer(axis) && low > 0 && low < curve->points.front().at * (1 - 1e-9);
      if (curve->policy != policy) {
        add_once(stand_ins_, curve->policy);
      }
      widen_to(largest_gaps(model, *curve, low, high));
    }
  }

  void widen_to(const LargestGaps& more) {
    gaps_ = {std::max(gaps_.of_requests, more.of_requests),
             std::max(gaps_.of_bytes, more.of_bytes)};
  }

  const Traffic& traffic_;
  LargestGaps gaps_;
  /// The policies that have no curve, and those whose curves stand in for others.
  std::vector<std::string> unchecked_;
  std::vector<std::string> stand_ins_;
  /// A timer is shorter than any that was checked.
  bool is_too_short_ = false;
};

std::vector<std::string> differences_of(const Cache& cache) {
  std::vector<std::string> differences;
  if (cache.delivery != 1) {
    differences.emplace_back("lost requests");
  }
  const int limits = static_cast<int>(cache.capacity != unlimited_capacity) +
                     static_cast<int>(cache.expiry.ttl.has_value()) +
                     static_cast<int>(cache.expiry.idle.has_value());
  if (limits > 1) {
    differences.emplace_back("a timer together with a capacity or another timer");
  }
  return differences;
}

}  // namespace

LargestGaps largest_gaps(const FittedModel& model, const FittedModel::CheckedCurve& curve,
                         double low, double high) {
  const std::vector<FittedModel::CheckedPoint>& points = curve.points;
  const double extent = model.extent_of(curve.axis);
  LargestGaps gaps;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const bool is_below = points[i].at < std::floor(least_usual_share * extent) &&
                          i + 1 < points.size() && points[i + 1].at <= low;
    const bool is_above =
        points[i].at > std::ceil(most_usual_share * extent) && i > 0 && points[i - 1].at >= high;
    if (!is_below && !is_above) {
      gaps = {std::max(gaps.of_requests, std::abs(points[i].gap)),
              std::max(gaps.of_bytes, std::abs(points[i].byte_gap))};
    }
  }
  return gaps;
}

// LRU's curve shows it best, since a replay's empty start costs LRU next to nothing.
bool has_cliff(const FittedModel& model, FittedModel::Axis axis) {
  constexpr double cliff_gap = 0.2;
  return std::ranges::any_of(model.checks, [&](const FittedModel::CheckedCurve& curve) {
    return curve.axis == axis && curve.policy == "lru" &&
           largest_gaps(model, curve, 0, HUGE_VAL).of_requests > cliff_gap;
  });
}

LargestGaps usual_gaps(const FittedModel& model, const FittedModel::CheckedCurve& curve) {
  return largest_gaps(model, curve, HUGE_VAL, 0);
}

TraceGap trace_gap_of(const CacheSystem& system) {
  GapFinder finder(*system.demand().traffic);
  std::vector<std::string> differences;
  if (system.caches().size() > 1) {
    differences.emplace_back("several caches");
  }
  // A shard is to its contents what a cache of M times its capacity is to all of them.
  const double shards = is_sharded(system) ? system.caches().size() : 1;
  for (const Cache& cache : system.caches()) {
    finder.add(cache, shards * cache.capacity);
    for (const std::string& difference : differences_of(cache)) {
      add_once(differences, difference);
    }
  }
  if (system.slow_origin() && system.slow_origin()->fetch_time.value() > 0) {
    // The requests that come during a fetch are those that a time to live of that length serves.
    finder.add({Policy::lru, unlimited_capacity, 1, {.ttl = system.slow_origin()->fetch_time}}, 0);
    differences.emplace_back("a slow origin");
  }
  return finder.gap(differences);
}

TraceGap trace_gap_of(const NetworkSystem& system) {
  double total = 0;
  for (const std::uint64_t capacity : system.network().capacities) {
    total += capacity;
  }
  GapFinder finder(*system.network().traffic);
  std::vector<std::string> differences;
  for (const Cache& largest : largest_cache_of_each_policy(system)) {
    finder.add(largest, total);
    for (const std::string& difference : differences_of(largest)) {
      add_once(differences, difference);
    }
  }
  differences.emplace_back("a network");
  return finder.gap(differences);
}

}  // namespace cachechain
