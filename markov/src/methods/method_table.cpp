#include <map>
#include <variant>

#include "base/task.hpp"
#include "cachechain/markov/solve.hpp"
#include "models/assumptions.hpp"
#include "models/shards.hpp"
#include "src/methods/methods.hpp"

namespace cachechain {
namespace {

template <class Asked>
struct MethodRow {
  /// The features that the method allows for. It is never given a system with any other.
  Features covers;
  /// Whether the options and the system call for it. Null if they always do.
  bool (*applies)(const Asked&) = nullptr;
  /// If it returns none, the next cheapest method is tried.
  std::optional<Reference> (*solve)(const Asked&) = nullptr;
  /// The cost, in states of a stored chain. Methods without one are tried first, in table order.
  double (*cost)(const Asked&) = nullptr;
};

using CachesRow = MethodRow<Problem<CacheSystem>>;
using UserMissRow = MethodRow<MissProblem>;
using NetworkRow = MethodRow<Problem<NetworkSystem>>;
using ProxyRow = MethodRow<Problem<VodSystem>>;

bool asks_long_run(const Problem<CacheSystem>& asked) {
  return !asked.options.all_starts && !asked.options.after;
}

/// Shards are solved one by one, and never together.
bool has_delays_unsharded(const Problem<CacheSystem>& asked) {
  return asked.system.delays() && !is_sharded(asked.system);
}

const std::vector<std::variant<CachesRow, UserMissRow, NetworkRow, ProxyRow>>& method_table() {
  static const std::vector<std::variant<CachesRow, UserMissRow, NetworkRow, ProxyRow>> rows{
      CachesRow{.covers = workload_features,
                .applies = [](const auto& asked) { return !asks_long_run(asked); },
                .solve = by_whole_chain},
      CachesRow{.covers = {}, .solve = by_parts},
      CachesRow{
          .covers = workload_features,
          .applies = [](const auto& asked) { return asked.options.method == Method::approximate; },
          .solve = by_workload_approximation},
      CachesRow{.covers = workload_features,
                .applies = [](const auto& asked) { return asked.options.method != Method::chain; },
                .solve = by_workload_formula},
      CachesRow{.covers = workload_features, .solve = by_workload_chain},
      CachesRow{
          .covers = {Feature::traffic, Feature::sizes, Feature::expiry},
          .applies = [](const auto& asked) { return asked.system.demand().traffic != nullptr; },
          .solve = by_traffic},
      // Each routed cache is then a problem of its own for this table.
      CachesRow{.covers = workload_features.with(
                    {Feature::routing, Feature::traffic, Feature::delays, Feature::slow_origin}),
                .applies = caches_are_separate,
                .solve = by_routed_caches},
      CachesRow{.covers = workload_features.with({Feature::traffic, Feature::slow_origin}),
                .applies =
                    [](const auto& asked) {
                      const std::optional<SlowOrigin>& origin = asked.system.slow_origin();
                      return origin && origin->fetch_time.value() == 0 && !asked.options.all_starts;
                    },
                .solve = by_instant_fetches},
      CachesRow{.covers = {Feature::slow_origin},
                .applies =
                    [](const auto& asked) {
                      return asks_long_run(asked) && asked.options.method != Method::chain;
                    },
                .solve = by_slow_origin_formula},
      CachesRow{.covers = {Feature::slow_origin},
                .applies =
                    [](const auto& asked) {
                      return asks_long_run(asked) && asked.options.method == Method::approximate;
                    },
                .solve = by_slow_origin_approximation},
      CachesRow{.covers = workload_features.with({Feature::routing, Feature::slow_origin}),
                .solve = by_layout_chain},

      CachesRow{.covers = {Feature::delays, Feature::routing},
                .applies =
                    [](const auto& asked) {
                      return has_delays_unsharded(asked) &&
                             asked.options.method == Method::approximate;
                    },
                .solve = by_delay_approximation},
      CachesRow{.covers = {Feature::delays},
                .applies =
                    [](const auto& asked) {
                      return asked.system.delays() && asked.system.delays()->in_flight;
                    },
                .solve = by_chain_in_flight},
      CachesRow{.covers = {Feature::delays, Feature::routing},
                .applies = has_delays_unsharded,
                .solve = by_renewal_integral},

      // `by_parts` asks these for the user miss of the caches that go on replacing contents.
      UserMissRow{.covers = {},
                  .applies = [](const auto& asked) { return asked.method == Method::approximate; },
                  .solve = by_approximation},
      UserMissRow{.covers = {}, .applies = formula_applies, .solve = by_formula},
      UserMissRow{.covers = {},
                  .applies = [](const auto& asked) { return asked.allows(Method::chain); },
                  .solve = by_stored_chain,
                  .cost = stored_cost},
      UserMissRow{
          .covers = {}, .applies = product_applies, .solve = by_product, .cost = product_cost},

      NetworkRow{
          .covers = {},
          .applies = [](const auto& asked) { return asked.options.method == Method::approximate; },
          .solve = by_network_approximation},
      NetworkRow{.covers = {}, .solve = by_network_chain},

      ProxyRow{
          .covers = {},
          .applies = [](const auto& asked) { return asked.options.method == Method::approximate; },
          .solve = by_proxy_approximation},
      ProxyRow{.covers = {}, .solve = by_proxy_chain}};
  return rows;
}

template <class Asked>
Reference by_cheapest_method(const Asked& asked) {
  const Features wanted = asked.system.features();
  std::multimap<double, const MethodRow<Asked>*> by_cost;
  for (const auto& any_row : method_table()) {
    const auto* row = std::get_if<MethodRow<Asked>>(&any_row);
    if (row == nullptr || !row->covers.covers(wanted) ||
        (row->applies != nullptr && !row->applies(asked))) {
      continue;
    }
    if (row->cost != nullptr) {
      by_cost.emplace(row->cost(asked), row);
    } else if (std::optional<Reference> reference = row->solve(asked)) {
      return std::move(*reference);
    }
  }
  for (const auto& [cost, row] : by_cost) {
    if (std::optional<Reference> reference = row->solve(asked)) {
      return std::move(*reference);
    }
  }
  throw Refused("no exact or approximate method covers this system with " + uncovered(wanted, {}) +
                "; use simulate");
}

template <class System>
Reference checked_reference(const System& system, const SolveOptions& options) {
  check_options(options);
  const Watch watch = Watch::of(options);
  Reference reference = by_cheapest_method(Problem<System>{system, options});
  Solution& solution = reference.solution;
  require_tolerance(solution.metrics, options.tolerance);
  for (const ClosedClass& closed : solution.classes) {
    require_tolerance(closed.metrics, options.tolerance);
  }
  if (reference.on_start != OnStart::unknown) {
    solution.depends_on_start = reference.on_start == OnStart::dependent;
  }
  return reference;
}

}  // namespace

Reference solve_by_table(const MissProblem& problem) { return by_cheapest_method(problem); }

Reference reference_for(const CacheSystem& system, const SolveOptions& options) {
  Reference reference = checked_reference(system, options);
  // Only parallel caches can be given another start.
  reference.solution.may_depend_on_start = !options.after && reference.on_start == OnStart::unknown;
  // An approximation's error was measured on runs from empty caches, and so includes that start.
  if (reference.solution.may_depend_on_start && reference.solution.measured_error &&
      system.start().kind == Start::Kind::empty &&
      (system.delays() || system.slow_origin() || some_churn_needs_search(system))) {
    reference.solution.may_depend_on_start = false;
  }
  return reference;
}

Reference reference_for(const NetworkSystem& system, const SolveOptions& options) {
  return checked_reference(system, options);
}

Reference reference_for(const VodSystem& system, const SolveOptions& options) {
  return checked_reference(system, options);
}

Solution solve(const CacheSystem& system, const SolveOptions& options) {
  return reference_for(system, options).solution;
}

Solution solve(const NetworkSystem& system, const SolveOptions& options) {
  return reference_for(system, options).solution;
}

Solution solve(const VodSystem& system, const SolveOptions& options) {
  return reference_for(system, options).solution;
}

}  // namespace cachechain
