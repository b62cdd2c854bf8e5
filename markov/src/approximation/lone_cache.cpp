#include "src/approximation/lone_cache.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>
#include <utility>

#include "base/task.hpp"
#include "models/policy_facts.hpp"
#include "models/popularity_memory.hpp"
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

CompressedCatalogue catalogue_of_order(const Popularity& popularity, std::size_t order) {
  return {popularity, order, 2 * order};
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
std::pair<std::size_t, FittedTable> fit_finely(const Popularity& popularity, const Cache& cache) {
  constexpr std::size_t first_order = 16;
  constexpr std::size_t highest_order = 256;
  const PolicyFacts& facts = facts_of(cache.policy);
  const Task task("finding the characteristic times", 0);
  for (std::size_t order = first_order; order <= highest_order; order *= 2) {
    const CompressedCatalogue catalogue = catalogue_of_order(popularity, order);
    FittedTable fitted = table_makers().at(facts.kind)({.nodes = catalogue.nodes(),
                                                        .contents = catalogue.contents(),
                                                        .capacity = cache.capacity,
                                                        .parameter = facts.parameter_or_zero()});
    if (resolves(catalogue, fitted.misses)) {
      return {order, std::move(fitted)};
    }
  }
  throw NoAnswer(
      "the approximation did not converge: the hit probability rises too sharply with popularity; "
      "use simulate");
}

}  // namespace

std::optional<std::string> why_no_table(Policy policy) {
  // The solver's work grows as the cube of the number of lists.
  constexpr double most_segments = 32;
  const PolicyFacts& facts = facts_of(policy);
  if (facts.kind == "climb") {
    return "each of its places is a list of one content, too short to have a characteristic time";
  }
  if (facts.kind == "lfu") {
    return "a content with a high count stays for no characteristic time, and may stay for good";
  }
  if (facts.kind == "qlru" && facts.parameter_or_zero() == 0) {
    return "it never stores a content, so it keeps those of its start";
  }
  if (facts.kind == "slru" && facts.parameter_or_zero() > most_segments) {
    return fmt::format("the solver takes at most {} segments", most_segments);
  }
  if (!table_makers().contains(facts.kind)) {
    return "it has no table of stages";
  }
  return std::nullopt;
}

LoneCache approximate_alone(const Popularity& popularity, const Cache& cache) {
  auto [order, fitted] =
      std::any_cast<std::pair<std::size_t, FittedTable>>(PopularityMemory::recall(
          popularity, fmt::format("stages {} {}", name_of(cache.policy), cache.capacity),
          [&] { return fit_finely(popularity, cache); }));
  return {catalogue_of_order(popularity, order), std::move(fitted)};
}

}  // namespace cachechain
