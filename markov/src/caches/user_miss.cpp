#include "src/caches/user_miss.hpp"

#include <numeric>

#include "base/sum.hpp"
#include "markov/alike/solve_merging.hpp"
#include "markov/caches/joint_states.hpp"
#include "markov/caches/remedies.hpp"
#include "markov/caches/state_counts.hpp"
#include "markov/chain/builder.hpp"
#include "models/cache_structure.hpp"
#include "models/policy_facts.hpp"
#include "src/approximation/approximation.hpp"
#include "src/caches/product_chain.hpp"
#include "src/caches/product_operator.hpp"
#include "src/formulas/equal_popularity.hpp"
#include "src/formulas/formulas.hpp"
#include "src/methods/methods.hpp"

namespace cachechain {
namespace {

/// A chain this small is as cheap as a formula, and gives fractions.
constexpr double tiny_chain = 64;
/// Up to this many states a stored chain is quicker than setting up the product.
constexpr double small_chain = 400;
/// A stored state costs about as much as this many of the product.
constexpr double product_states_per_stored = 40;
/// A state with merged contents costs about as much as this many stored ones.
constexpr double stored_states_per_merged = 3;

Reference answer_with(const std::string& method, const Quantity& user_miss) {
  Value value = as_probability(user_miss).named("user_miss");
  if (method == "approximate") {
    value.error.reset();
  }
  return {.solution = {.method = method, .exact = method != "approximate", .metrics = {value}}};
}

Reference weighted_answer(const std::string& method, const CacheSystem& system,
                          const SolveOptions& options, const ContentTerms& terms,
                          const ContentMisses& misses) {
  const std::vector<double> weights = miss_weights<double>(system, terms);
  Sum sum;
  for (Content i = 0; i < weights.size(); ++i) {
    sum += weights[i] * misses.by_term[i];
  }
  const double rounding = miss_weight_error(system, terms) + (1 + Sum<>::roundings) * roundoff;
  Reference reference = answer_with(method, {sum.value(), misses.error + rounding * sum.value()});
  if (options.per_content) {
    reference.solution.tables = {miss_table(system, [&](Content i) {
      return weights[i] / system.popularity()[i] * misses.by_term[i];
    })};
  }
  return reference;
}

/// Where each cache holds everything or nothing, only loss makes a miss. None for any other system.
std::optional<Rational> miss_by_loss_alone(const CacheSystem& system) {
  Rational miss = 1;
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    if (is_saturated(system, k)) {
      miss *= 1 - exact(system.caches()[k].delivery);
    } else if (system.slots(k) > 0) {
      return std::nullopt;
    }
  }
  return miss;
}

Reference without_churn(const CacheSystem& system, const SolveOptions& options) {
  if (const std::optional<Rational> miss = miss_by_loss_alone(system);
      miss && !options.per_content) {
    return answer_with("formula", Quantity(*miss));
  }
  const ContentTerms terms = ContentTerms::of(system, options.per_content);
  const ContentMisses all{.by_term = std::vector<double>(terms.size(), 1)};
  Reference reference = weighted_answer("formula", system, options, terms, all);
  if (options.fractions || (system.popularity().size() <= 100 && system.popularity().weight(0))) {
    const std::vector<Rational> weights = miss_weights<Rational>(system);
    reference.solution.metrics = {
        Quantity(std::accumulate(weights.begin(), weights.end(), Rational(0))).named("user_miss")};
  }
  return reference;
}

bool has_exact_product_form(IrmSystem part) {
  return part.caches().size() == 1 &&
         traits_of(part.caches()[0].policy).formula == PolicyTraits::Family::fifo_or_random;
}

/// Whether `--method auto` keeps all the churning caches and takes their chain.
bool chain_is_preferred(const CacheSystem& all, const SolveOptions& options) {
  if (!all.popularity().is_listable()) {
    return false;
  }
  const JointStates states(all, true);
  if (options.per_content && has_formula(all)) {
    return options.fractions && !has_exact_product_form(all);
  }
  if (has_one_answer(all)) {
    return states.full_count(all.popularity().requested()) <=
           std::min<double>(tiny_chain, options.max_states);
  }
  return all.caches().size() == 1 || states.count_from_all_starts() <= surveyed_chain;
}

/// A state with merged contents counts once for each of its mirror images, since all are renamed.
double stored_states(const CacheSystem& part, const SharedTiers& tiers) {
  const JointStates states(some_churn_needs_search(part) ? part : started_full(part), true, tiers);
  return states.least_count({.start = true}) * states.mirror_images();
}

Reference with_churn(const CacheSystem& system, const SolveOptions& options) {
  const CacheList churning = churning_caches(system);
  const CacheSystem all = subsystem(system, churning);
  const Method method = options.method == Method::automatic && chain_is_preferred(all, options)
                            ? Method::chain
                            : options.method;
  const CacheList needed = method == Method::chain ? churning : without_redundant(system, churning);
  const MissProblem problem{system, options, needed, subsystem(system, needed), method};
  if (!system.popularity().is_listable() && method != Method::approximate &&
      !formula_applies(problem)) {
    throw Refused("this system needs a Markov chain, for which it has too many contents; " +
                  remedy_for(system, options));
  }
  Reference reference = solve_by_table(problem);
  if (has_one_answer(all)) {
    reference.on_start = OnStart::independent;
  } else if (needed != churning && reference.on_start == OnStart::independent) {
    // A cache that was dropped as redundant may not be so from another start.
    reference.on_start = OnStart::unknown;
  }
  return reference;
}

/// Tries the chain within small limits, since unlike a formula it also gives the asymptotic
/// variance.
std::optional<Reference> by_quick_chain(const CacheSystem& system, SolveOptions options) {
  constexpr std::size_t largest_searched_capacity = 16;
  constexpr double quick_work = 1e9;
  const std::size_t k = churning_caches(system).front();
  if (options.method != Method::automatic || !system.popularity().is_listable() ||
      (needs_search(system, k) && system.slots(k) > largest_searched_capacity)) {
    return std::nullopt;
  }
  options.max_work = std::min(options.max_work, quick_work);
  return within_states(surveyed_chain, options, std::bind_front(with_churn, std::cref(system)));
}

/// None unless `miss_under_equal_popularity` applies, and does better than the other formulas.
std::optional<Reference> by_equal_popularity(const CacheSystem& system,
                                             const SolveOptions& options) {
  const CacheList churning = churning_caches(system);
  const bool is_wanted =
      (options.method == Method::automatic || options.method == Method::formula) &&
      (options.fractions || !has_formula(subsystem(system, without_redundant(system, churning))));
  const std::optional<Rational> miss =
      is_wanted ? miss_under_equal_popularity(system, options) : std::nullopt;
  if (!miss) {
    return std::nullopt;
  }
  if (std::optional<Reference> chain = by_quick_chain(system, options)) {
    return chain;
  }
  Reference reference = answer_with("formula", Quantity(*miss));
  if (options.per_content) {
    reference.solution.tables = {
        miss_table(system, [each = to_double(*miss)](Content /*any*/) { return each; })};
  }
  if (has_one_answer(subsystem(system, churning)) ||
      (churning.size() == 1 && system.popularity().requested() == system.popularity().size())) {
    reference.on_start = OnStart::independent;
  }
  return reference;
}

}  // namespace

std::optional<Reference> by_approximation(const MissProblem& problem) {
  const auto& [system, options, caches, part, method, known_tiers] = problem;
  if (const std::optional<std::string> reason = why_no_approximation(part)) {
    throw Refused(*reason + "; " + remedy_by_chain(system, options));
  }
  const ContentTerms terms = ContentTerms::of(system, options.per_content);
  const ContentMisses misses = approximate_misses(part, terms);
  Reference reference = weighted_answer("approximate", system, options, terms, misses);
  if (const std::optional<double> error = error_of_approximation(system)) {
    // The noise is rounded up to the four decimals that errors are stated in.
    reference.solution.measured_error =
        (std::round(1e4 * *error) + std::ceil(1e4 * misses.error)) / 1e4;
  }
  return reference;
}

// If the user asks for a formula this is true, so that `by_formula` can say why there is none.
bool formula_applies(const MissProblem& problem) {
  const auto has = problem.options.fractions ? has_exact_product_form : has_formula;
  return problem.method == Method::formula ||
         (problem.allows(Method::formula) && has(problem.part));
}

std::optional<Reference> by_formula(const MissProblem& problem) {
  const auto& [system, options, caches, part, method, known_tiers] = problem;
  if (!has_formula(part)) {
    throw Refused(
        "no formula is known for this system: the formulas cover one LRU, FIFO or Random cache, or "
        "two LRU caches, together with any static caches; " +
        remedy_by_chain(system, options));
  }
  if (options.fractions && !has_exact_product_form(part)) {
    throw Refused("the formula for LRU is a numerical integral, so it gives no fractions; " +
                  remedy_by_chain(system, options));
  }
  const ContentTerms terms = ContentTerms::of(system, options.per_content);
  Reference reference = all_answers_churn(system) && !options.per_content
                            ? answer_with("formula", formula_user_miss(part, options))
                            : weighted_answer("formula", system, options, terms,
                                              formula_misses(part, terms, options));
  if (options.fractions) {
    reference.solution.metrics = {
        Quantity(exact_product_form(part, miss_weights<Rational>(system))).named("user_miss")};
  }
  return reference;
}

// A product that is over the limit is left to the merged chain, which may have far fewer states.
double product_cost(const MissProblem& problem) {
  const double states = product_states(problem.part);
  return problem.tiers() && states > problem.options.max_states
             ? HUGE_VAL
             : std::max(states / product_states_per_stored,
                        has_one_answer(problem.part) ? small_chain : surveyed_chain);
}

// Merging contents or many identical caches, or lossless ones moving in step, can beat the product
// by far.
double stored_cost(const MissProblem& problem) {
  return std::min(stored_states(problem.part, nullptr),
                  problem.tiers()
                      ? stored_states_per_merged * stored_states(problem.part, problem.tiers())
                      : HUGE_VAL);
}

std::optional<Reference> by_product(const MissProblem& problem) {
  const auto& [system, options, caches, part, method, known_tiers] = problem;
  require_room(product_states(part), product_state_bytes(part),
               some_churn_needs_search(part) ? "about " : "", remedy_for(system, options), options);
  const auto [miss, states, variance] = solve_product(part, system, options);
  if (!(miss.error <= options.tolerance)) {
    if (has_one_answer(part) && stored_cost(problem) > 100 * surveyed_chain) {
      throw NoAnswer("the solver did not converge to the tolerance; raise " + Remedy{"tolerance"} +
                     ", or simulate");
    }
    return std::nullopt;
  }
  Reference reference = answer_with("chain", {miss.value, miss.error});
  reference.solution.states = states;
  reference.solution.merged_mirrors = ends_in_mirror_pair(part);
  reference.on_start = OnStart::independent;
  reference.solution.asymptotic_variance = variance;
  for (std::size_t k = 0; k < caches.size(); ++k) {
    if (needs_search(part, k) && !leads_to_every_start(part, k)) {
      reference.on_start = OnStart::unknown;
    }
  }
  return reference;
}

Reference solve_user_miss(const CacheSystem& system, const SolveOptions& options) {
  if (churning_caches(system).empty()) {
    Reference reference = without_churn(system, options);
    reference.on_start = OnStart::independent;
    return reference;
  }
  std::optional<Reference> equal = by_equal_popularity(system, options);
  return equal ? std::move(*equal) : with_churn(system, options);
}

}  // namespace cachechain
