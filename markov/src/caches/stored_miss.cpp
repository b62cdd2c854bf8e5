#include <algorithm>
#include <cmath>
#include <functional>
#include "markov/alike/solve_merging.hpp"
#include "markov/caches/state_counts.hpp"
#include "markov/chain/solve_model.hpp"
#include "markov/quantity.hpp"
#include "src/caches/cache_model.hpp"
#include "src/caches/product_chain.hpp"
#include "src/methods/methods.hpp"

namespace cachechain {

namespace {

void move_contents_to_table(const MissProblem& problem, Solution& solution) {
  require_tolerance(solution.metrics, problem.options.tolerance);
  const SharedTiers& tiers = problem.tiers();
  solution.tables = {miss_table(problem.system, [&](Content i) {
    return solution.metrics[1 + (solution.merged_contents ? tiers->tier_of(tiers->name_of(i)) : i)]
        .value;
  })};
  solution.metrics.resize(1);
  std::ranges::for_each(solution.classes, [](ClosedClass& closed) { closed.metrics.resize(1); });
}

/// The most states to spend on solving from every start. None if that is not to be tried.
std::optional<double> survey_limit(const MissProblem& problem, const SharedTiers& tiers) {
  const CacheSystem& part = problem.part;
  const double limit = std::min<double>(surveyed_chain, problem.options.max_states / 4.0);
  // A user's rule is put only in states that were asked for, since it may not expect the others.
  if (own_rule_in(part)) {
    return std::nullopt;
  }
  if (!tiers) {
    return JointStates(part, true).count_from_all_starts() <= limit ? std::optional(HUGE_VAL)
                                                                    : std::nullopt;
  }
  // The product would have covered every start, so the chain that replaces it does.
  const bool replaces_product =
      product_applies(problem) && product_states(part) <= problem.options.max_states;
  return replaces_product ? HUGE_VAL : 4 * limit;
}

Reference solve_stored(const MissProblem& problem, const SharedTiers& tiers,
                       const SolveOptions& options) {
  const CacheSystem& part = problem.part;
  const bool unique = has_one_answer(part);
  const bool covers_starts = unique || (part.caches().size() == 1 && leads_to_every_start(part, 0));
  const auto solve_from = [&](bool survey, const SolveOptions& limits) {
    const Seeds seeds{.all_full = survey, .every_class = survey, .start = !unique};
    Reference reference = solve_model(user_miss_model(problem.system, problem.caches, seeds, limits,
                                                      problem.needs_chain_by_content(), tiers),
                                      limits);
    if (covers_starts || survey) {
      reference.note_every_start_tried();
    }
    return reference;
  };
  const std::optional<double> limit = covers_starts ? std::nullopt : survey_limit(problem, tiers);
  if (limit && tiers) {
    if (auto surveyed = within_states(*limit, options, std::bind_front(solve_from, true))) {
      return std::move(*surveyed);
    }
  }
  return solve_from(limit && !tiers, options);
}

std::optional<double> variance_beside(const MissProblem& problem, const Reference& reference) {
  const Solution& solution = reference.solution;
  const auto& [system, options, caches, part, method, known_tiers] = problem;
  if (reference.on_start != OnStart::independent || !product_covers(part)) {
    return std::nullopt;
  }
  const double states = product_states(part);
  if (states <= surveyed_chain) {
    return solve_product(part, system, {.tolerance = 1e-9, .threads = 1}).asymptotic_variance;
  }
  return solution.merged_contents &&
                 (states <= options.max_states || solution.states <= surveyed_chain / 10)
             ? user_miss_variance(system, caches, {.start = !has_one_answer(part)}, options,
                                  problem.tiers())
             : std::nullopt;
}

// Equally popular contents can be merged only if the same frozen caches hold them. None are merged
// if a table by content is wanted and a listed start may give them different values.
SharedTiers tiers_for(const MissProblem& problem) {
  const CacheSystem& system = problem.system;
  Placement kept;
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    if (is_frozen(system, k) && system.start().kind != Start::Kind::random) {
      kept.push_back(subsystem(system, {k}).first_placement().front());
    }
  }
  const bool start_shows = problem.needs_chain_by_content() && !has_one_answer(problem.part) &&
                           system.start().kind == Start::Kind::listed;
  return start_shows ? nullptr
                     : unless_mirrors_gain_more(problem.part, tiers_to_merge(problem.part, kept));
}

}  // namespace

std::optional<Reference> by_stored_chain(const MissProblem& problem) {
  Reference reference = solve_merging(problem.tiers(), problem.options,
                                      std::bind_front(solve_stored, std::cref(problem)));
  if (problem.needs_chain_by_content()) {
    move_contents_to_table(problem, reference.solution);
  }
  reference.solution.asymptotic_variance = variance_beside(problem, reference);
  return reference;
}

const SharedTiers& MissProblem::tiers() const {
  if (!known_tiers) {
    known_tiers = tiers_for(*this);
  }
  return *known_tiers;
}

}  // namespace cachechain
