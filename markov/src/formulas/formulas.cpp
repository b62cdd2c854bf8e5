#include "src/formulas/formulas.hpp"

#include <fmt/format.h>

#include <Eigen/Core>
#include <algorithm>
#include <utility>

#include "base/memory_limit.hpp"
#include "base/messages.hpp"
#include "base/sum.hpp"
#include "base/text.hpp"
#include "models/policy_facts.hpp"
#include "src/formulas/convolution.hpp"
#include "src/formulas/counts.hpp"
#include "src/formulas/node_formulas.hpp"

namespace cachechain {

namespace {

bool is_as_lru(const Cache& cache) {
  return traits_of(cache.policy).formula == PolicyTraits::Family::lru;
}

/// The Chebyshev order that usually meets a tolerance: each node more gains a factor of 6 or so.
std::size_t usual_order(double tolerance) {
  return std::clamp(std::ceil(-std::log(tolerance) / std::log(6)), 4.0, 17.0) + 2;
}

// A content's factor in the characteristic function can vanish, and its logarithm is then not
// smooth. In a panel of more contents than this, the others' factors make that negligible.
constexpr std::size_t kept_per_order = 5;
constexpr std::size_t order_step = 4;
constexpr std::size_t highest_order = 60;

CompressedCatalogue catalogue_for(IrmSystem system, std::size_t order) {
  const std::vector<Cache>& caches = system.caches();
  const std::size_t singly = caches.size() == 2
                                 ? convolved_singly(system.popularity().requested(),
                                                    caches[0].capacity, caches[1].capacity)
                                 : 0;
  return {system.popularity(), order, std::max(kept_per_order * order, singly)};
}

// In operations. One cache spends its time in the passes over the terms.
double formula_work(IrmSystem system, double tolerance) {
  const double passes = 300.0 * ContentTerms::fewest(system.popularity()).size();
  if (system.caches().size() == 1) {
    return passes;
  }
  const CompressedCatalogue catalogue = catalogue_for(system, usual_order(tolerance) + order_step);
  const int runs = catalogue.is_exact() ? 1 : 2;
  return 1.5 * passes + runs * lru_pair_work(system, catalogue, tolerance);
}

// `slack` lowers the depth (see Counts), so that a second run differs in its Fourier periods and
// windows of time, and comparing the runs shows their error.
NodeMisses node_misses(IrmSystem system, const IdleTimes& idle,
                       const CompressedCatalogue& catalogue, double tolerance, double slack) {
  if (system.caches().size() == 2) {
    return lru_pair_misses(system, idle, catalogue, tolerance, slack);
  }
  const Cache& cache = system.caches().front();
  const double depth = Counts::full_depth - slack;
  NodeMisses misses = is_as_lru(cache)
                          ? lru_misses(catalogue, cache.capacity, idle[0] * cache.delivery.value(),
                                       depth, tolerance)
                          : product_form_misses(catalogue, cache.capacity, depth);
  for (double& miss : misses.by_node) {
    miss = cache.delivery.complement().value() + cache.delivery.value() * miss;
  }
  return misses;
}

// The formula for two caches bounds its neglected terms very cautiously. So the second run, which
// checks the first, still meets the tolerance at a much lower depth, and is quicker there.
double slack_of_check(IrmSystem system) { return system.caches().size() == 2 ? 7 : 2; }

// Raises the Chebyshev order until the misses stop changing. The last change is added to the error.
std::pair<CompressedCatalogue, NodeMisses> refined_misses(IrmSystem system, const IdleTimes& idle,
                                                          double tolerance) {
  std::size_t order = usual_order(tolerance) + order_step;
  CompressedCatalogue fine = catalogue_for(system, order);
  NodeMisses misses = node_misses(system, idle, fine, tolerance, 0);
  double change = 0;
  if (!fine.is_exact()) {
    CompressedCatalogue coarse = fine.coarsened(order - order_step);
    NodeMisses rough = node_misses(system, idle, coarse, tolerance, slack_of_check(system));
    while (true) {
      change = largest_difference(misses.by_node, coarse.at_nodes_of(fine, rough.by_node));
      if (change <= std::max(tolerance / 4, misses.error) || order >= highest_order) {
        break;
      }
      order += order / 2;
      coarse = std::exchange(fine, catalogue_for(system, order));
      rough = std::exchange(misses, node_misses(system, idle, fine, tolerance, 0));
    }
  }
  misses.error += change;
  return {std::move(fine), std::move(misses)};
}

void require_room_for_formula(IrmSystem system, const SolveOptions& options) {
  const std::vector<Cache>& caches = system.caches();
  const std::string what = fmt::format(
      "the {} among {} contents",
      is_as_lru(caches[0]) ? "integral for " + counted(caches.size(), "LRU cache") : "product form",
      grouped(system.popularity().size()));
  require_work(formula_work(system, options.tolerance), what, "use simulate", options);
  // The probabilities, the misses, and the weights that they are summed with.
  require_memory(24.0 * ContentTerms::fewest(system.popularity()).size(), what,
                 "use fewer contents");
}

}  // namespace

double largest_difference(std::span<const double> a, std::span<const double> b) {
  using Values = Eigen::ArrayXd;
  return (Values::Map(a.data(), a.size()) - Values::Map(b.data(), b.size()))
      .abs()
      .maxCoeff<Eigen::PropagateNaN>();
}

bool has_formula(IrmSystem system) {
  const std::vector<Cache>& caches = system.caches();
  return caches.size() == 1 ? traits_of(caches[0].policy).has_formula()
                            : caches.size() == 2 && std::ranges::all_of(caches, is_as_lru);
}

bool formula_is_in_reach(IrmSystem system, const SolveOptions& options) {
  return has_formula(system) && formula_work(system, options.tolerance) <= options.max_work;
}

ContentMisses formula_misses(IrmSystem system, const ContentTerms& terms,
                             const SolveOptions& options, const IdleTimes& idle) {
  require_room_for_formula(system, options);
  const auto [catalogue, misses] = refined_misses(system, idle, options.tolerance);
  ContentMisses result{.by_term = catalogue.by_term(terms, misses.by_node, 1),
                       .error = misses.error};
  for (double& miss : result.by_term) {
    miss = std::clamp(miss, 0.0, 1.0);
  }
  return result;
}

// The nodes' shares of the requests should sum to 1, so the gap measures error.
Quantity formula_user_miss(IrmSystem system, const SolveOptions& options) {
  require_room_for_formula(system, options);
  const auto [catalogue, misses] = refined_misses(system, no_idle_times, options.tolerance);
  Sum miss;
  Sum shares;
  for (std::size_t j = 0; j < misses.by_node.size(); ++j) {
    const double share = catalogue.nodes()[j].count * catalogue.nodes()[j].q;
    miss += share * std::clamp(misses.by_node[j], 0.0, 1.0);
    shares += share;
  }
  const double rounding = ContentTerms::fewest(system.popularity()).relative_error() +
                          (2 + Sum<>::roundings) * roundoff;
  return {miss.value(), misses.error + std::abs(shares.value() - 1) + rounding * miss.value()};
}

void require_work(double operations, std::string_view what, const Message& remedy,
                  const SolveOptions& options) {
  if (operations > options.max_work) {
    throw Refused(
        format_message("{} takes about {:.0e} operations, over the limit of {:.0e} ({}); {}", what,
                       operations, options.max_work, Remedy{"max-work"}, remedy));
  }
}

}  // namespace cachechain
