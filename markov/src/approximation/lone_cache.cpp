#include "src/approximation/lone_cache.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>
#include <utility>

#include "base/task.hpp"
#include "models/assumptions.hpp"
#include "models/policy_facts.hpp"
#include "models/popularity_memory.hpp"
#include "src/approximation/stages/fit_with_erasure.hpp"
#include "src/approximation/table_request.hpp"
#include "src/approximation/tables/tables.hpp"

namespace cachechain {
namespace {

using TableMaker = FittedTable (*)(const TableRequest&);

const std::map<std::string_view, TableMaker>& table_makers() {
  static const std::map<std::string_view, TableMaker> makers{
      {"lru", lru_table},
      {"fifo", fifo_table},
      {"random", random_table},
      {"qlru", qlru_table},
      {"sampled-lru", sampled_lru_table},
      {"clock", clock_table},
      {"sieve", sieve_table},
      {"slru", slru_table},
      {"2q", two_queues_table},
      {"s3fifo", s3fifo_table},
      {"s3fifo-v1", s3fifo_table},
      {"arc", arc_table},
  };
  return makers;
}

CompressedCatalogue catalogue_of_order(const Demand& demand, std::uint64_t capacity,
                                       std::size_t order) {
  const Popularity& popularity = demand.popularity;
  if (std::ranges::all_of(demand.sizes, [&](Bytes size) { return size.count <= capacity; })) {
    return {popularity, order, 2 * order};
  }
  std::vector<double> fitting(popularity.size());
  for (Content content = 0; content < fitting.size(); ++content) {
    fitting[content] = demand.size_of(content) <= capacity ? popularity[content] : 0;
  }
  return {std::move(fitting), order, 2 * order};
}

FittedTable table_for(Policy policy, const TableRequest& request) {
  const PolicyFacts& facts = facts_of(policy);
  if (request.fitting.total > request.capacity) {
    return evicting_table(policy, request);
  }
  return without_eviction({.lists = {{.name = "cache"}},
                           .stages = {{.restarts = true}},
                           .admission = facts.kind == "qlru" ? request.parameter : 1},
                          request);
}

/// All that a cache's table depends on beside the popularity.
std::string memory_key(const CacheSystem& system, std::size_t k) {
  const Cache& cache = system.caches()[k];
  const Erasure erasure = erasure_of(system, k).behind_channel(cache.delivery.value());
  std::string key =
      fmt::format("stages {} {} {} {} {} {} sizes", name_of(cache.policy), cache.capacity,
                  erasure.invalidations, erasure.expiry_rate, erasure.ttl, erasure.idle);
  for (const Bytes size : system.demand().sizes) {
    key.append(" ").append(std::to_string(size.count));
  }
  if (const std::optional<SlowOrigin>& origin = system.slow_origin()) {
    key += fmt::format(" fetches {} {} {} {}", origin->fetch_time.text(), origin->law.text(),
                       system.request_rate().text(), cache.delivery.text());
  }
  return key;
}

/// Whether the nodes are close enough to follow the fall of the misses with popularity. Where that
/// is a logistic curve, this largest step leaves an error of about 1e-6 between the nodes.
bool resolves(const CompressedCatalogue& catalogue, const AtNodes& misses) {
  constexpr double largest_step = 0.15;
  for (const auto& panel : catalogue.panels()) {
    for (std::size_t j = 1; panel.interpolated && j < panel.nodes; ++j) {
      const std::size_t node = panel.first_node + j;
      if (std::abs(misses[node] - misses[node - 1]) > largest_step) {
        return false;
      }
    }
  }
  return true;
}

/// The table on a catalogue that is fine enough for it, and that catalogue's order.
std::pair<std::size_t, FittedTable> fit_finely(const CacheSystem& system, std::size_t k) {
  constexpr std::size_t first_order = 16;
  constexpr std::size_t highest_order = 256;
  const Cache& cache = system.caches()[k];
  const Task task("finding the characteristic times", 0);
  for (std::size_t order = first_order; order <= highest_order; order *= 2) {
    const CompressedCatalogue catalogue =
        catalogue_of_order(system.demand(), cache.capacity, order);
    FittedTable fitted = table_for(cache.policy, table_request(system, k, catalogue));
    if (resolves(catalogue, fitted.misses)) {
      return {order, std::move(fitted)};
    }
  }
  throw NoAnswer(
      "the approximation did not converge: the hit probability rises too sharply with popularity; "
      "use simulate");
}

}  // namespace

FittedTable evicting_table(Policy policy, const TableRequest& request) {
  return table_makers().at(facts_of(policy).kind)(request);
}

std::optional<std::string> why_no_table(Policy policy) {
  // The solver's work grows as the cube of the number of lists.
  constexpr double most_segments = 32;
  const PolicyFacts& facts = facts_of(policy);
  if (facts.kind == "climb") {
    return "the method needs long lists of contents, and this policy treats each slot as a list of "
           "its own";
  }
  if (facts.kind == "lfu") {
    return "the method needs contents to leave after a typical time, and here one with a high "
           "count may stay for ever";
  }
  if (facts.kind == "qlru" && facts.parameter_or_zero() == 0) {
    return "it never stores a content, so it keeps those of its start";
  }
  if (facts.kind == "slru" && facts.parameter_or_zero() > most_segments) {
    return fmt::format("the solver takes at most {} segments", most_segments);
  }
  if (!table_makers().contains(facts.kind)) {
    return "the method has no model of this policy";
  }
  return std::nullopt;
}

LoneCache approximate_alone(const CacheSystem& system, std::size_t k) {
  require_covered("the approximation",
                  system.slow_origin() ? Features{Feature::slow_origin} : workload_features,
                  system.features());
  auto [order, fitted] =
      std::any_cast<std::pair<std::size_t, FittedTable>>(PopularityMemory::recall(
          system.popularity(), memory_key(system, k), [&] { return fit_finely(system, k); }));
  return {catalogue_of_order(system.demand(), system.caches()[k].capacity, order),
          std::move(fitted), size_group_bounds(system, k)};
}

std::size_t LoneCache::group_of(std::uint64_t size) const {
  return std::ranges::lower_bound(group_bounds, size) - group_bounds.begin();
}

const AtNodes& LoneCache::misses_of(std::size_t group) const {
  return fitted.group_misses.empty() ? fitted.misses : fitted.group_misses[group];
}

std::vector<double> LoneCache::misses_by_term(const Demand& demand,
                                              const ContentTerms& terms) const {
  std::vector<double> misses(terms.size());
  for (std::size_t group = 0; group < group_bounds.size(); ++group) {
    const std::vector<double> own = catalogue.by_term(terms, misses_of(group), 1);
    for (Content content = 0; content < misses.size(); ++content) {
      if (group_of(demand.size_of(content)) == group) {
        misses[content] = std::clamp(own[content], 0.0, 1.0);
      }
    }
  }
  return misses;
}

// A content leaves only the rest of the cache to the others, so a large one is evicted sooner than
// a small one. To first order, each fares as in a cache that is larger by the typical size less its
// own. More room raises a hit probability h about in proportion to h (1 − h), and the typical size
// is the one for which the room in use stays the same.
std::vector<double> LoneCache::shifts_by_size(const Demand& demand,
                                              std::span<const double> misses) const {
  std::vector<double> shifts(misses.size());
  double sizes = 0;
  double squares = 0;
  for (Content content = 0; content < misses.size(); ++content) {
    const double size = demand.size_of(content);
    shifts[content] = misses[content] * (1 - misses[content]);
    sizes += shifts[content] * size;
    squares += shifts[content] * size * size;
  }
  // The first order overstates the shift. This factor was fitted to simulations.
  constexpr double damping = 0.65;
  for (Content content = 0; content < misses.size(); ++content) {
    const double share = sizes > 0 ? (demand.size_of(content) - squares / sizes) / sizes : 0;
    shifts[content] *= damping * fitted.full_share * std::clamp(share, -1.0, 1.0);
  }
  return shifts;
}

}  // namespace cachechain
