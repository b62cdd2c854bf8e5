#include "src/workloads/workload_methods.hpp"

#include <algorithm>
#include <cmath>

#include "base/messages.hpp"
#include "markov/alike/solve_merging.hpp"
#include "markov/caches/remedies.hpp"
#include "models/policy_facts.hpp"
#include "models/workload.hpp"
#include "src/approximation/approximation.hpp"
#include "src/approximation/layout_errors.hpp"
#include "src/approximation/lone_cache.hpp"
#include "src/approximation/several_caches.hpp"
#include "src/approximation/workload_error.hpp"
#include "src/left_out.hpp"
#include "src/methods/methods.hpp"
#include "src/workloads/content_metrics.hpp"
#include "src/workloads/no_eviction.hpp"
#include "src/workloads/sized_lru.hpp"
#include "src/workloads/workload_chain.hpp"

namespace cachechain {
namespace {

ByContent<double> by_content(ContentMisses misses) {
  return {std::move(misses.by_term), misses.error};
}

/// The system in the form that this folder takes, once it is known to be one that it can look at.
CacheSystem prepared(const CacheSystem& system, const SolveOptions& options) {
  for (const Cache& cache : system.caches()) {
    require_built_in(cache.policy);
  }
  require_room_for_catalogue(system, options);
  return without_idle_parts(system);
}

/// LRU with sizes or a fixed idle time: one cache, or two without sizes that both evict.
bool has_lru_integral(const CacheSystem& system, const CacheList& caches) {
  const bool has_sizes = !system.demand().sizes.empty();
  return caches.size() <= (has_sizes ? 1 : 2) && std::ranges::all_of(caches, [&](std::size_t k) {
           const Cache& cache = system.caches()[k];
           const Erasure erasure = erasure_of(system, k);
           return cache.policy == Policy::lru && erasure == Erasure{.idle = erasure.idle} &&
                  (has_sizes || cache.capacity < system.popularity().requested());
         });
}

bool has_workload_formula(const CacheSystem& system) {
  const CacheList caches = distinct_storing_caches(system);
  return !draws_frozen_contents(system) &&
         (has_closed_form(system, caches) || has_lru_integral(system, caches));
}

bool has_formula_in_fractions(const CacheSystem& system) {
  const CacheList caches = distinct_storing_caches(system);
  return has_workload_formula(system) && has_closed_form(system, caches) &&
         has_rational_form(system, caches);
}

/// Why the system has no approximation. None if it has one.
std::optional<std::string> why_not_approximated(const CacheSystem& system) {
  const CacheList caches = distinct_storing_caches(system);
  if (draws_frozen_contents(system)) {
    return "the approximation does not cover a random start in a system with a static cache";
  }
  std::optional<std::size_t> fitting;
  for (const std::size_t k : caches) {
    const Cache& cache = system.caches()[k];
    const bool has_plain_table =
        traits_of(cache.policy).always_admits && has_room_for_all(system, k);
    if (const auto reason = has_plain_table ? std::nullopt : why_no_table(cache.policy)) {
      return fmt::format("{} has no approximation: {}", name_of(cache.policy), *reason);
    }
    const std::size_t own = fitting_sizes(system.demand(), cache.capacity).contents;
    if (own == 0 || own != fitting.value_or(own)) {
      return "the approximation needs the same contents to fit in each cache, and at least one";
    }
    fitting = own;
  }
  if (caches.size() > most_approximated_caches) {
    return fmt::format("the approximation takes at most {} caches that replace their contents",
                       most_approximated_caches);
  }
  return std::nullopt;
}

Message remedy_without_formula(const CacheSystem& system, const SolveOptions& options) {
  if (!system.popularity().is_listable()) {
    return leaving_out(options) + remedy_without_list(!why_not_approximated(system));
  }
  if (const std::optional<double> error = error_of_workload_approximation(system)) {
    return leaving_out(options) + approximation_remedy(*error);
  }
  return leaving_out(options) + "use simulate";
}

/// The user miss behind these LRU caches of a system without sizes. `as_if_reached` leaves out the
/// loss of a lone cache's request, but not of the earlier ones.
ContentMisses idle_lru_misses(const CacheSystem& system, const ContentTerms& terms,
                              const CacheList& chosen, bool as_if_reached,
                              const SolveOptions& options) {
  std::vector<Cache> caches;
  IdleTimes idle = no_idle_times;
  for (const std::size_t k : chosen) {
    const Cache& cache = system.caches()[k];
    idle.at(caches.size()) =
        erasure_of(system, k).idle * (as_if_reached ? cache.delivery.value() : 1);
    caches.push_back({Policy::lru, cache.capacity, as_if_reached ? 1 : cache.delivery});
  }
  return formula_misses(CacheSystem(system.popularity(), caches), terms, options, idle);
}

StoringMisses<double> misses_by_formula(const CacheSystem& system, const ContentTerms& terms,
                                        const SolveOptions& options) {
  const auto misses = [&system, &terms, options](const CacheList& caches, bool as_if_reached) {
    if (has_closed_form(system, caches)) {
      return by_content(closed_form_misses(system, terms, caches, as_if_reached));
    }
    // The metrics add up the caches' errors.
    SolveOptions part = options;
    part.tolerance /= 2 * system.caches().size();
    if (system.demand().sizes.empty()) {
      return by_content(idle_lru_misses(system, terms, caches, as_if_reached, part));
    }
    const Cache& cache = system.caches()[caches.front()];
    const double idle = erasure_of(system, caches.front()).idle * cache.delivery.value();
    return by_content(sized_lru_misses(system.demand(), cache.capacity, idle, part,
                                       remedy_without_formula(system, options)));
  };
  return {.of_user = [misses](const CacheList& caches) { return misses(caches, false); },
          .of_cache = [misses](std::size_t k) { return misses({k}, true); }};
}

StoringMisses<Rational> misses_in_fractions(const CacheSystem& system) {
  return {.of_user =
              [&system](const CacheList& caches) {
                return ByContent<Rational>{rational_form_misses(system, caches, false)};
              },
          .of_cache =
              [&system](std::size_t k) {
                return ByContent<Rational>{rational_form_misses(system, {k}, true)};
              }};
}

/// For the methods that follow one content, whose own long run does not depend on the start.
OnStart dependence_of_contents(const CacheSystem& system) {
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    if (is_frozen(system, k) && system.caches()[k].capacity > 0) {
      return OnStart::unknown;
    }
  }
  const bool dropped_twins = distinct_storing_caches(system) != storing_caches(system);
  return dropped_twins ? OnStart::unknown : OnStart::independent;
}

bool has_arc_with_unequal_sizes(const CacheSystem& system) {
  return std::ranges::any_of(storing_caches(system), [&](std::size_t k) {
    const Cache& cache = system.caches()[k];
    const FittingSizes sizes = fitting_sizes(system.demand(), cache.capacity);
    return facts_of(cache.policy).kind == "arc" && sizes.are_unequal() &&
           !has_room_for_all(system, k);
  });
}

}  // namespace

std::optional<double> error_of_workload_approximation(const CacheSystem& given) {
  const CacheSystem system = without_idle_parts(given);
  const CacheList caches = distinct_storing_caches(system);
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    if (is_frozen(system, k) && system.caches()[k].capacity > 0) {
      return std::nullopt;
    }
  }
  if (caches.empty() || why_not_approximated(system)) {
    return std::nullopt;
  }
  return workload_error(subsystem(system, caches));
}

Message remedy_for_workload(const CacheSystem& given, const SolveOptions& options) {
  const CacheSystem system = without_idle_parts(given);
  // The integral for LRU with sizes may itself be refused, for its work.
  const bool is_sure =
      system.demand().sizes.empty() || has_closed_form(system, distinct_storing_caches(system));
  if (has_workload_formula(system) && is_sure) {
    return leaving_out(options) + "solve with " + Remedy{"method", "formula"} +
           ", which is exact here";
  }
  return remedy_without_formula(system, options);
}

std::optional<Reference> by_workload_formula(const Problem<CacheSystem>& problem) {
  // A chain this small is as cheap as a formula, and gives fractions. So does a short sum.
  constexpr double tiny_chain = 64;
  constexpr std::size_t most_contents_for_free_fractions = 12;
  const SolveOptions& options = problem.options;
  const CacheSystem system = prepared(problem.system, options);
  const bool in_fractions = has_formula_in_fractions(system);
  const bool applies = options.fractions ? in_fractions : has_workload_formula(system);
  if (!applies && options.method != Method::formula) {
    return std::nullopt;
  }
  if (!applies) {
    throw Refused(
        format_message("no formula is known for this system{}: the formulas cover caches that "
                       "never evict, and LRU with sizes or an idle time; {}",
                       options.fractions ? " in fractions" : "",
                       has_workload_formula(system) ? "leave out " + Remedy{"fractions"}
                                                    : remedy_without_formula(system, options)));
  }
  if (options.method == Method::automatic && system.popularity().is_listable() && !in_fractions &&
      !has_fixed_timer(system)) {
    if (auto chain = within_states(tiny_chain, options,
                                   std::bind_front(solve_workload_chain, std::cref(system)))) {
      return chain;
    }
  }
  const ContentTerms terms = ContentTerms::of(system, options.per_content);
  const bool fractions_are_free = in_fractions && system.popularity().weight(0) &&
                                  system.popularity().size() <= most_contents_for_free_fractions &&
                                  system.caches().size() <= most_contents_for_free_fractions;
  Solution solution =
      options.fractions || fractions_are_free
          ? solution_from(system, terms, misses_in_fractions(system), options.per_content)
          : solution_from(system, terms, misses_by_formula(system, terms, options),
                          options.per_content);
  solution.method = "formula";
  return Reference{.solution = std::move(solution), .on_start = dependence_of_contents(system)};
}

std::optional<Reference> by_workload_chain(const Problem<CacheSystem>& problem) {
  const CacheSystem system = prepared(problem.system, problem.options);
  if (has_fixed_timer(system) && problem.options.method == Method::automatic) {
    const bool lacks_fractions = has_workload_formula(system);
    throw Refused(lacks_fractions
                      ? "the formula for this system gives no fractions; leave out " +
                            Remedy{"fractions"}
                      : "no exact method is known for these caches with a fixed timer; " +
                            remedy_without_formula(system, problem.options));
  }
  return solve_workload_chain(system, problem.options);
}

std::optional<Reference> by_workload_approximation(const Problem<CacheSystem>& problem) {
  const CacheSystem system = prepared(problem.system, problem.options);
  if (const std::optional<std::string> reason = why_not_approximated(system)) {
    throw Refused(*reason + "; " + remedy_for_workload(system, problem.options));
  }
  const ContentTerms terms = ContentTerms::of(system, problem.options.per_content);
  double noise = 0;
  const StoringMisses<double> misses{
      .of_user =
          [&](const CacheList& caches) {
            const ContentMisses sampled = sampled_misses(subsystem(system, caches), terms);
            noise = excess_noise(sampled.error);
            return by_content(sampled);
          },
      .of_cache =
          [&](std::size_t k) {
            const LoneCache alone = approximate_alone(system, k);
            std::vector<double> absent = alone.misses_by_term(system.demand(), terms);
            std::ranges::transform(
                absent, alone.shifts_by_size(system.demand(), absent), absent.begin(),
                [](double miss, double shift) { return std::clamp(miss + shift, 0.0, 1.0); });
            return ByContent<double>{std::move(absent)};
          }};
  Solution solution = solution_from(system, terms, misses, problem.options.per_content);
  mark_as_approximate(solution);
  solution.characteristic_times = characteristic_times(system, storing_caches(system));
  if (has_arc_with_unequal_sizes(system)) {
    solution.notes.emplace_back(
        "With unequal sizes, ARC's ghost lists drift, and a long run may come to behave as LRU. "
        "The "
        "approximation does not follow that, and has been 0.12 off; check it with simulate.");
  }
  if (const std::optional<double> error = error_of_workload_approximation(system)) {
    state_workload_errors(system, *error, noise, solution);
  }
  const bool are_all_lru = std::ranges::all_of(system.caches(), [](const Cache& cache) {
    return cache.policy == Policy::lru && cache.delivery.value() > 0;
  });
  return Reference{.solution = std::move(solution),
                   .on_start = are_all_lru || can_become_empty(system) ? OnStart::independent
                                                                       : OnStart::unknown};
}

}  // namespace cachechain
