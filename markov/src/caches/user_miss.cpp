#include "src/caches/user_miss.hpp"

#include <numeric>

#include "base/memory_limit.hpp"
#include "base/sum.hpp"
#include "markov/caches/remedies.hpp"
#include "markov/chain/solve_model.hpp"
#include "models/cache_structure.hpp"
#include "src/caches/cache_model.hpp"
#include "src/caches/product_chain.hpp"
#include "src/formulas/formulas.hpp"

namespace cachechain {
namespace {

/// A chain this small is as cheap as a formula, and gives fractions.
constexpr double tiny_chain = 64;
/// Up to here a stored chain is quicker than setting up the product.
constexpr double small_chain = 400;
/// Up to here every start is tried, only to tell whether the answer depends on it.
constexpr double surveyed_chain = 20'000;

Reference answer_with(const std::string& method, const Quantity& user_miss) {
  Value value = as_probability(user_miss).named("user_miss");
  if (method == "approximate") {
    value.error.reset();
  }
  return {.solution = {.method = method, .exact = method != "approximate", .metrics = {value}}};
}

Reference weighted_answer(const std::string& method, const CacheSystem& system,
                          const ContentMisses& misses, const SolveOptions& options) {
  const std::vector<double> weights = miss_weights<double>(system);
  Sum sum;
  for (Content i = 0; i < weights.size(); ++i) {
    sum += weights[i] * misses.by_content[i];
  }
  const double rounding = miss_weight_error(system) + (1 + Sum<>::roundings) * roundoff;
  Reference reference = answer_with(method, {sum.value(), misses.error + rounding * sum.value()});
  if (options.per_content) {
    Table& table = reference.solution.tables.emplace_back(Table{.name = "contents"});
    for (Content i = 0; i < weights.size(); ++i) {
      const double q = system.popularity()[i];
      table.rows.push_back(
          {q > 0 ? Table::Cell(weights[i] / q * misses.by_content[i]) : Table::Cell()});
    }
  }
  return reference;
}

Reference without_churn(const CacheSystem& system, const SolveOptions& options) {
  const ContentMisses all{.by_content = std::vector<double>(system.contents(), 1)};
  Reference reference = weighted_answer("formula", system, all, options);
  if (options.fractions || (system.contents() <= 100 && system.popularity().weight(0))) {
    const std::vector<Rational> weights = miss_weights<Rational>(system);
    reference.solution.metrics = {
        Quantity(std::accumulate(weights.begin(), weights.end(), Rational(0))).named("user_miss")};
  }
  return reference;
}

bool has_exact_product_form(const CacheSystem& part) {
  return part.caches().size() == 1 && has_formula(part) && part.caches()[0].policy != Policy::lru;
}

Reference by_formula(const CacheSystem& system, const CacheSystem& part,
                     const SolveOptions& options) {
  if (!has_formula(part)) {
    throw Refused(
        "no formula is known for this system: they cover one cache or two LRU caches, beside any "
        "static ones; " +
        remedy_by_chain(system, options));
  }
  if (options.fractions && !has_exact_product_form(part)) {
    throw Refused("the LRU integral gives no fractions; " + remedy_by_chain(system, options));
  }
  Reference reference = weighted_answer("formula", system, formula_misses(part, options), options);
  if (options.fractions) {
    reference.solution.metrics = {
        Quantity(exact_product_form(part, miss_weights<Rational>(system))).named("user_miss")};
  }
  return reference;
}

std::optional<Reference> by_product(const CacheSystem& system, const CacheSystem& part,
                                    const SolveOptions& options) {
  const auto [miss, variance] = solve_product(part, system, options);
  if (!(miss.error <= options.tolerance)) {
    return std::nullopt;
  }
  Reference reference = answer_with("chain", {miss.value, miss.error});
  reference.solution.states = std::llround(product_states(part));
  reference.solution.depends_on_start = false;
  reference.solution.asymptotic_variance = variance;
  return reference;
}

bool has_one_answer(const CacheSystem& part) {
  return part.caches().size() == 1 || forgets_start(part);
}

// Each cache alone must have one closed class for the product of these to cover every start.
bool product_covers(const CacheSystem& part) {
  for (std::size_t k = 0; k < part.caches().size(); ++k) {
    if (keeps_cyclic_order(part, k)) {
      return part.caches().size() == 1;
    }
  }
  return true;
}

Reference by_stored_chain(const CacheSystem& system, const CacheList& churning,
                          const SolveOptions& options) {
  const CacheSystem part = subsystem(system, churning);
  const bool unique = has_one_answer(part);
  const bool survey = !unique && JointStates(part, true).full_count(part.contents()) <=
                                     std::min<double>(surveyed_chain, options.max_states / 4.0);
  Reference reference = solve_model(
      user_miss_model(system, churning, {.all_full = survey, .start = !unique}, options), options);
  if (!reference.solution.depends_on_start && (unique || survey)) {
    reference.solution.depends_on_start = false;
  }
  return reference;
}

Reference by_chain(const CacheSystem& system, const CacheList& churning,
                   const SolveOptions& options) {
  const CacheSystem part = subsystem(system, churning);
  const bool unique = has_one_answer(part);
  const double stored = JointStates(started_full(part), true).least_count({.start = true});
  const double product = product_states(part);
  // Merging many identical caches, or lossless ones moving in step, can beat the product by far.
  const bool product_is_better = product_covers(part) && !options.fractions &&
                                 product < 40 * stored &&
                                 stored > (unique ? small_chain : surveyed_chain);
  if (product_is_better) {
    require_room(product, product_state_bytes(part), "", remedy_for(system, options), options);
    if (auto reference = by_product(system, part, options)) {
      return std::move(*reference);
    }
    if (unique && stored > 100 * surveyed_chain) {
      throw NoAnswer(
          "the solver did not converge to the tolerance; raise --tolerance, or simulate");
    }
  }
  Reference reference = by_stored_chain(system, churning, options);
  if (!product_is_better && product_covers(part) && product <= surveyed_chain &&
      reference.solution.depends_on_start == false) {
    reference.solution.asymptotic_variance =
        solve_product(part, system, {.tolerance = 1e-9, .threads = 1}).asymptotic_variance;
  }
  return reference;
}

bool chain_is_preferred(const CacheSystem& part, const SolveOptions& options) {
  const JointStates states(part, true);
  if (options.per_content && has_formula(part)) {
    return options.fractions && !has_exact_product_form(part);
  }
  return has_one_answer(part) ? states.full_count(part.popularity().requested()) <=
                                    std::min<double>(tiny_chain, options.max_states)
                              : states.full_count(part.contents()) <= surveyed_chain;
}

}  // namespace

Reference solve_user_miss(const CacheSystem& system, const SolveOptions& options) {
  const CacheList churning = churning_caches(system);
  if (churning.empty()) {
    Reference reference = without_churn(system, options);
    reference.solution.depends_on_start = false;
    return reference;
  }
  const CacheSystem all = subsystem(system, churning);
  if (options.method == Method::chain ||
      (options.method == Method::automatic && chain_is_preferred(all, options))) {
    return by_chain(system, churning, options);
  }
  const CacheList needed = without_redundant(system, churning);
  const CacheSystem part = subsystem(system, needed);
  Reference reference;
  if (options.method == Method::approximate) {
    reference = weighted_answer("approximate", system, approximate_misses(part), options);
  } else if (options.method == Method::formula ||
             (options.fractions ? has_exact_product_form(part) : has_formula(part))) {
    reference = by_formula(system, part, options);
  } else {
    reference = by_chain(system, needed, options);
  }
  if (has_one_answer(all)) {
    reference.solution.depends_on_start = false;
  } else if (needed != churning && reference.solution.depends_on_start == false) {
    reference.solution.depends_on_start.reset();  // Twins might differ from another start.
  }
  return reference;
}

}  // namespace cachechain
