#include "src/fit/check_points.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "cachechain/markov/solve.hpp"
#include "models/traffic/traffic.hpp"
#include "src/stack_distances.hpp"
#include "traces/model_check.hpp"

namespace cachechain {
namespace {

constexpr std::array landmark_shares{0.001, 0.003, 0.01, 0.03, 0.1, 0.35, 1.0};
constexpr std::array other_shares{0.0001, 0.002, 0.005, 0.02, 0.05, 0.2, 0.5, 0.65, 0.8, 0.9};

/// Round times, from a hundred-thousandth of the trace's length or its shortest gap.
CheckPoints timer_points(const FittedModel& model) {
  constexpr double least_share = 1e-5;
  const double length = model.seconds.value();
  const double least =
      std::max(least_share * length, model.clock.empty() ? 0 : model.clock.front().seconds);
  CheckPoints points;
  for (int power = static_cast<int>(std::floor(std::log10(least))); std::pow(10, power) <= length;
       ++power) {
    for (const double digit : {1, 2, 5}) {
      const double time = power < 0 ? digit / std::pow(10, -power) : digit * std::pow(10, power);
      if (time >= least && time < length) {
        points[time] = digit == 1;
      }
    }
  }
  points[length] = true;
  return points;
}

CheckPoints capacity_points(const FittedModel& model, FittedModel::Axis axis) {
  const double extent = model.extent_of(axis);
  const auto capacity_at = [&](double share) { return std::max(std::round(share * extent), 1.0); };
  CheckPoints points{{std::ceil(extent / model.distinct), false}};
  for (const double share : other_shares) {
    points[capacity_at(share)] = false;
  }
  for (const double share : landmark_shares) {
    points[capacity_at(share)] = true;
  }
  return points;
}

std::vector<std::uint64_t> lru_hits_by_capacity(const RereadTrace& trace) {
  StackDistances distances;
  std::size_t catalogue = 1;
  trace.pass([&](const RequestBatch& batch) {
    catalogue =
        std::max(catalogue, std::bit_ceil(std::ranges::max(batch.contents) + std::size_t{1}));
    distances.add(batch.contents, catalogue);
  });
  return distances.hits();
}

}  // namespace

CheckPoints check_points(const FittedModel& model, FittedModel::Axis axis) {
  CheckPoints points = is_timer(axis) ? timer_points(model) : capacity_points(model, axis);
  if (model.requests() > most_finely_checked) {
    std::erase_if(points, [](const auto& point) { return !point.second; });
  }
  return points;
}

void add_worst_capacities(const std::shared_ptr<const FittedModel>& model, const RereadTrace& trace,
                          CheckPoints& points) {
  // A capacity is tried whenever the trace's miss ratio has moved by this much.
  constexpr double resolution = 0.002;
  const std::vector<std::uint64_t> hits = lru_hits_by_capacity(trace);
  const double requests = model->requests();
  const auto replayed = [&](std::uint64_t capacity) {
    return 1 - hits[std::min<std::uint64_t>(capacity, hits.size() - 1)] / requests;
  };
  const Demand demand{.popularity = Popularity::uniform(1),
                      .traffic = std::make_shared<const Traffic>(Traffic::Setup{{{model}}})};
  const CacheSystem system = CacheSystem(demand.popularity, {{}}).with_demand(demand);
  const auto gap_at = [&](std::uint64_t capacity) {
    const Solution solution =
        solve(system.with_caches({{Policy::lru, capacity}}), {.tolerance = 1e-6});
    return std::abs(solution.metrics["user_miss"].value - replayed(capacity));
  };
  const CheckPoints usual = points;
  for (auto high = std::next(usual.begin()); high != usual.end(); ++high) {
    const auto first = static_cast<std::size_t>(std::prev(high)->first);
    const auto last = static_cast<std::size_t>(high->first);
    double worst_gap = std::max(gap_at(first), gap_at(last)) + resolution;
    std::optional<std::size_t> worst;
    for (std::size_t tried = first, capacity = first + 1; capacity < last; ++capacity) {
      if (replayed(tried) - replayed(capacity + 1) < resolution) {
        continue;
      }
      tried = capacity;
      if (const double gap = gap_at(capacity); gap > worst_gap) {
        worst_gap = gap;
        worst = capacity;
      }
    }
    if (worst) {
      points[*worst] = false;
    }
  }
}

}  // namespace cachechain
