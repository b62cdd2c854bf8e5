#include "src/approximation/table_request.hpp"

#include <algorithm>
#include <iterator>
#include <numeric>

#include "models/policy_facts.hpp"
#include "src/approximation/stages/fixed_draws.hpp"

namespace cachechain {
namespace {

/// The sizes of some hundred evenly spread requests, in rising order. The most popular contents
/// count for less, since they stay where they are.
std::vector<std::int64_t> typical_sizes(const Demand& demand, std::uint64_t capacity) {
  constexpr double samples = 500;
  const double highest = fitting_sizes(demand, capacity).mean / capacity;
  const auto weight = [&](Content content) {
    return demand.size_of(content) <= capacity ? std::min(demand.popularity[content], highest) : 0;
  };
  double total = 0;
  for (Content content = 0; content < demand.popularity.size(); ++content) {
    total += weight(content);
  }
  std::vector<std::int64_t> sizes;
  FixedDraws draws;
  double passed = 0;
  double next = draws.uniform();
  for (Content content = 0; content < demand.popularity.size(); ++content) {
    passed += samples * weight(content) / total;
    while (passed > next) {
      sizes.push_back(demand.size_of(content));
      next = sizes.size() + draws.uniform();
    }
  }
  std::ranges::sort(sizes);
  return sizes;
}

/// In requests that reach cache k. A random time is cut into 32 equally likely ranges, each of
/// which stands as its mean.
FetchTimes fetch_times(const CacheSystem& system, std::size_t k) {
  constexpr std::size_t ranges = 32;
  constexpr std::size_t draws_per_range = 1000;
  if (!system.slow_origin() || system.slow_origin()->fetch_time.value() == 0) {
    return {};
  }
  const SlowOrigin& origin = *system.slow_origin();
  const double mean = origin.fetch_time.value() * system.request_rate().value() *
                      system.caches()[k].delivery.value();
  if (origin.law.kind == DelayLaw::Kind::fixed) {
    return {mean, {mean}};
  }
  FixedDraws draws;
  std::vector<double> drawn(ranges * draws_per_range);
  std::ranges::generate(drawn, [&] { return mean * draws.of_law(origin.law); });
  std::ranges::sort(drawn);
  FetchTimes times{mean};
  for (auto first = drawn.begin(); first != drawn.end(); first += draws_per_range) {
    times.values.push_back(std::accumulate(first, first + draws_per_range, 0.0) / draws_per_range);
  }
  return times;
}

bool stages_depend_on_size(const CacheSystem& system, std::size_t k) {
  return facts_of(system.caches()[k].policy).kind == "slru" && !system.demand().sizes.empty();
}

std::vector<SizeGroup> size_groups(const CacheSystem& system, std::size_t k,
                                   const CompressedCatalogue& catalogue) {
  const Demand& demand = system.demand();
  const std::vector<std::int64_t> typical = typical_sizes(demand, system.caches()[k].capacity);
  std::vector<SizeGroup> groups;
  std::uint64_t below = 0;
  for (const std::uint64_t largest : size_group_bounds(system, k)) {
    const auto size_if_in = [&](Content content) {
      const std::uint64_t size = demand.size_of(content);
      return size > below && size <= largest ? size : 0.0;
    };
    groups.push_back(
        {.counts = catalogue.weighed([&](Content content) { return size_if_in(content) > 0; }),
         .sizes = catalogue.weighed(size_if_in),
         .typical_sizes = {}});
    std::ranges::copy_if(typical, std::back_inserter(groups.back().typical_sizes),
                         [&](std::uint64_t size) { return size > below && size <= largest; });
    below = largest;
  }
  return groups;
}

}  // namespace

std::vector<std::uint64_t> size_group_bounds(const CacheSystem& system, std::size_t k) {
  constexpr std::size_t most_groups = 6;
  std::vector<std::uint64_t> bounds;
  if (stages_depend_on_size(system, k)) {
    const auto typical = typical_sizes(system.demand(), system.caches()[k].capacity);
    for (std::size_t group = 1; group < most_groups; ++group) {
      bounds.push_back(typical[group * typical.size() / most_groups]);
    }
    bounds.erase(std::ranges::unique(bounds).begin(), bounds.end());
    std::erase(bounds, typical.back());
  }
  bounds.push_back(UINT64_MAX);
  return bounds;
}

TableRequest table_request(const CacheSystem& system, std::size_t k,
                           const CompressedCatalogue& catalogue) {
  const Demand& demand = system.demand();
  const Cache& cache = system.caches()[k];
  AtNodes counts(catalogue.nodes().size());
  std::ranges::transform(catalogue.nodes(), counts.begin(), &CompressedCatalogue::Node::count);
  TableRequest request{.nodes = catalogue.nodes(),
                       .capacity = cache.capacity,
                       .parameter = facts_of(cache.policy).parameter_or_zero(),
                       .sizes = counts,
                       .squared_sizes = counts,
                       .fitting = fitting_sizes(demand, cache.capacity),
                       .erasure = erasure_of(system, k).behind_channel(cache.delivery.value()),
                       .fetches = fetch_times(system, k)};
  if (!demand.sizes.empty()) {
    const auto size_of = [&](Content content) { return 1.0 * demand.size_of(content); };
    request.sizes = catalogue.weighed(size_of);
    request.squared_sizes =
        catalogue.weighed([&](Content content) { return size_of(content) * size_of(content); });
  }
  if (stages_depend_on_size(system, k)) {
    request.groups = size_groups(system, k, catalogue);
  } else {
    request.groups = {{.counts = counts, .sizes = request.sizes}};
  }
  return request;
}

}  // namespace cachechain
