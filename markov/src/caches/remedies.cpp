#include "markov/caches/remedies.hpp"

#include "base/messages.hpp"
#include "base/text.hpp"
#include "markov/caches/joint_states.hpp"
#include "markov/caches/reduction.hpp"
#include "models/cache_structure.hpp"
#include "src/approximation/approximation.hpp"
#include "src/formulas/equal_popularity.hpp"
#include "src/formulas/formulas.hpp"
#include "src/left_out.hpp"
#include "src/workloads/workload_methods.hpp"

namespace cachechain {
namespace {

/// Chains of these sizes are solved in seconds, in fractions and in doubles.
constexpr double handy_exact_chain = 200;
constexpr double handy_chain = 200'000;

bool chain_is_handy(const CacheSystem& system, const SolveOptions& options) {
  // Counting the states lists the contents. For more than these, that would take longer than the
  // answer that this advice comes with.
  constexpr std::size_t most_contents = 1'000'000;
  if (system.popularity().size() > most_contents) {
    return false;
  }
  const SharedTiers tiers = some_churn_needs_search(system)
                                ? nullptr
                                : unless_mirrors_gain_more(system, tiers_to_merge(system));
  const JointStates states(system, true, tiers);
  return (tiers ? states.full_count(system.contents()) : states.count_from_all_starts()) <=
             std::min<double>(options.fractions ? handy_exact_chain : handy_chain,
                              options.max_states) &&
         (!options.fractions || system.popularity().weight(0));
}

}  // namespace

Message approximation_remedy(double error) {
  return format_message(
      "use simulate, or solve with {}, whose user_miss was off by at most {} in tests on systems "
      "of this kind",
      Remedy{"method", "approximate"}, error);
}

Message remedy_without_list(bool has_approximation) {
  if (has_approximation) {
    return "solve with " + Remedy{"method", "approximate"};
  }
  return fmt::format("use simulate, with at most {} contents", grouped(Popularity::max_contents));
}

std::optional<double> error_of_approximation(const CacheSystem& system) {
  if (has_layout_features(system.features())) {
    return std::nullopt;
  }
  if (has_workload_features(system.features())) {
    return error_of_workload_approximation(system);
  }
  const CacheList churning = without_redundant(system, churning_caches(system));
  if (churning.empty() || !all_answers_churn(system)) {
    return std::nullopt;
  }
  return measured_error(subsystem(system, churning));
}

Message remedy_for(const CacheSystem& system, const SolveOptions& options) {
  if (options.after) {
    return format_message("simulate with {} instead of {}", Remedy{"warmup"}, Remedy{"after"});
  }
  if (has_workload_features(system.features())) {
    return remedy_for_workload(system, options);
  }
  if (own_rule_in(system)) {
    const bool could_merge = !tiers_to_merge(system) && tiers_to_merge(system.popularity(), {});
    return std::string(could_merge
                           ? "set the rule's ignores_names, if it treats all contents alike; or "
                           : "") +
           "see that the rule's memory takes few values; or " + leaving_out(options) +
           "use simulate";
  }
  const CacheList churning = without_redundant(system, churning_caches(system));
  if (churning.empty() || miss_under_equal_popularity(system, options) ||
      formula_is_in_reach(subsystem(system, churning), options)) {
    return leaving_out(options) + "solve with " + Remedy{"method", "formula"} +
           ", which is exact here";
  }
  if (!system.popularity().is_listable()) {
    return leaving_out(options) +
           remedy_without_list(!why_no_approximation(subsystem(system, churning)));
  }
  const std::optional<double> error = error_of_approximation(system);
  if (!error) {
    return leaving_out(options) + "use simulate";
  }
  return leaving_out(options) + approximation_remedy(*error);
}

bool all_starts_are_in_reach(const CacheSystem& system, const SolveOptions& options) {
  const bool takes_whole_chain =
      (options.method == Method::automatic || options.method == Method::chain) &&
      !options.per_content && !options.after;
  return takes_whole_chain && Features().covers(system.features()) &&
         chain_is_handy(system, options);
}

Message remedy_by_chain(const CacheSystem& system, const SolveOptions& options) {
  return chain_is_handy(subsystem(system, churning_caches(system)), options)
             ? "use " + Remedy{"method", "chain"}
             : remedy_for(system, options);
}

}  // namespace cachechain
