#include "src/layouts/slow_origin.hpp"

#include <algorithm>
#include <numeric>

#include "base/memory_limit.hpp"
#include "base/sum.hpp"
#include "markov/caches/reduction.hpp"
#include "markov/quantity.hpp"
#include "models/exact_popularity.hpp"
#include "models/popularity_memory.hpp"
#include "models/slow_origin.hpp"
#include "src/approximation/approximation.hpp"
#include "src/approximation/layout_errors.hpp"
#include "src/approximation/lone_cache.hpp"
#include "src/approximation/paths/parallel_paths.hpp"
#include "src/layouts/layout_chain.hpp"
#include "src/left_out.hpp"
#include "src/methods/methods.hpp"
#include "src/workloads/content_metrics.hpp"

// While a lone cache lacks a content, it waits 1 / r for a request and then D for the fetch, in
// turn. So whatever the policy, x / (1 + x) of the content's misses are delayed hits, where
// x = r D. All the metrics thus follow from the probability that the cache lacks each content.

namespace cachechain {
namespace {

/// By term, x: the requests that reach the lone cache during a mean fetch.
template <class Scalar>
std::vector<Scalar> requests_during_fetch(const CacheSystem& system, const ContentTerms& terms) {
  const Scalar in_all = as<Scalar>(system.slow_origin()->fetch_time) *
                        as<Scalar>(system.request_rate()) * as<Scalar>(system.caches()[0].delivery);
  std::vector<Scalar> requests = terms.probabilities_as<Scalar>();
  std::ranges::for_each(requests, [&](Scalar& q) { q *= in_all; });
  return requests;
}

Quantity time_left_of(const SlowOrigin& origin) {
  if (origin.law.kind == DelayLaw::Kind::fixed) {
    return Quantity(exact(origin.fetch_time) / 2);
  }
  if (origin.law.kind == DelayLaw::Kind::exponential) {
    return Quantity(exact(origin.fetch_time));
  }
  constexpr double roundings = 30;
  return {mean_time_left(origin), roundings * roundoff * mean_time_left(origin)};
}

/// `missed_among(weights)` is the sum over the terms of a weight times the probability that the
/// cache lacks the content.
template <class Scalar, class MissedAmong>
Named<Value> lone_cache_metrics(const CacheSystem& system, const ContentTerms& terms,
                                MissedAmong missed_among) {
  std::vector<Scalar> beginning = terms.shares<Scalar>();
  std::vector<Scalar> joining = requests_during_fetch<Scalar>(system, terms);
  for (std::size_t i = 0; i < joining.size(); ++i) {
    beginning[i] /= 1 + joining[i];
    joining[i] *= beginning[i];
  }
  const Quantity begun = missed_among(beginning);
  const Quantity joined = missed_among(joining);

  const SlowOrigin& origin = *system.slow_origin();
  const Quantity one(1);
  const Quantity delivered(exact(system.caches()[0].delivery));
  const Quantity delayed = delivered * joined;
  const Quantity load = one - delivered + delivered * begun;
  const Quantity miss = as_probability(load + delayed);
  const Quantity time = Quantity(exact(origin.hit_time)) +
                        Quantity(exact(origin.fetch_time)) * load + time_left_of(origin) * delayed;
  return {miss.named("user_miss"),
          (one - miss).named("user_hit"),
          delayed.named("delayed_hit"),
          time.named("response_time"),
          as_probability(one - begun - joined).named(cache_hit_name(0)),
          load.named("origin_load")};
}

Solution solution_from_absences(const CacheSystem& system, const ContentTerms& terms,
                                const ContentMisses& absent, bool per_content) {
  const auto missed_among = [&](const std::vector<double>& weights) {
    Sum sum;
    Sum all;
    for (std::size_t i = 0; i < weights.size(); ++i) {
      sum += weights[i] * absent.by_term[i];
      all += weights[i];
    }
    const double rounding = 3 * terms.relative_error() + 20 * roundoff;
    return Quantity(sum.value(), absent.error * all.value() + rounding * sum.value());
  };
  Solution solution{.method = "formula",
                    .metrics = lone_cache_metrics<double>(system, terms, missed_among)};
  if (per_content) {
    Table& table = solution.tables.emplace_back(table_of_contents(system));
    const double delivery = system.caches()[0].delivery.value();
    add_hit_column(system, 0, table, [&](Content i) { return delivery * (1 - absent.by_term[i]); });
    add_hit_column(system, 1, table, [&](Content i) { return 1 - absent.by_term[i]; });
  }
  return solution;
}

/// Under FIFO and Random, the contents are the customers of a closed queueing network with partial
/// balance (Kelly, 1979). So whatever the law of the fetch time, a set is held with a probability
/// in proportion to the product of its q / (1 + x). LRU acts as they do if it has one place, or if
/// all contents are equally popular.
bool has_product_form(const CacheSystem& system) {
  const Cache& cache = system.caches()[0];
  const PolicyTraits::Family family = traits_of(cache.policy).formula;
  return family == PolicyTraits::Family::fifo_or_random ||
         (family == PolicyTraits::Family::lru &&
          (cache.capacity == 1 || is_level(system.popularity())));
}

/// The cache without a slow origin that holds each set as often.
template <class Scalar>
CacheSystem equivalent_random_cache(const CacheSystem& system) {
  const std::vector<Scalar> q = probabilities_as<Scalar>(system.popularity());
  const std::vector<Scalar> x =
      requests_during_fetch<Scalar>(system, ContentTerms::listed(system.popularity()));
  std::vector<Number> weights(q.size());
  for (std::size_t i = 0; i < q.size(); ++i) {
    if constexpr (is_exact<Scalar>) {
      weights[i] = number_of(q[i] / (1 + x[i]));
    } else {
      weights[i] = q[i] / (1 + x[i]);
    }
  }
  return {Popularity::weighted(std::move(weights)),
          {{Policy::random, system.caches()[0].capacity}}};
}

Named<Value> lone_cache_fractions(const CacheSystem& system) {
  const ContentTerms terms = ContentTerms::listed(system.popularity());
  if (is_churning(system, 0)) {
    const CacheSystem equivalent = equivalent_random_cache<Rational>(system);
    return lone_cache_metrics<Rational>(system, terms, [&](const std::vector<Rational>& weights) {
      return Quantity(exact_product_form(equivalent, weights));
    });
  }
  const std::vector<Rational> absent = absent_for_good<Rational>(system, terms, 0);
  return lone_cache_metrics<Rational>(system, terms, [&](const std::vector<Rational>& weights) {
    return Quantity(
        std::inner_product(weights.begin(), weights.end(), absent.begin(), Rational(0)));
  });
}

ContentMisses exact_absences(const CacheSystem& system, const ContentTerms& terms,
                             SolveOptions options) {
  if (!is_churning(system, 0)) {
    return {absent_for_good<double>(system, terms, 0)};
  }
  // The response time multiplies the error by the length of a wait.
  const SlowOrigin& origin = *system.slow_origin();
  options.tolerance /=
      2 * std::clamp(origin.fetch_time.value() + mean_time_left(origin), 1.0, 100.0);
  const CacheSystem equivalent = equivalent_random_cache<double>(system);
  ContentMisses absent =
      formula_misses(equivalent, ContentTerms::listed(equivalent.popularity()), options);
  absent.error += 2 * system.popularity().relative_error() + 8 * roundoff;
  return absent;
}

/// A wait is at most the longer of a whole fetch and the mean rest of one.
void state_slow_origin_errors(const CacheSystem& system, double error, Solution& solution) {
  const SlowOrigin& origin = *system.slow_origin();
  solution.measured_error = stated_error(error);
  for (const char* name : {"user_miss", "user_hit", "delayed_hit"}) {
    solution.measured_errors[name] = *solution.measured_error;
  }
  solution.measured_errors["response_time"] =
      stated_error(error * std::max(origin.fetch_time.value(), mean_time_left(origin)));
}

void require_room_behind_origin(const ContentTerms& terms, const SolveOptions& options) {
  // In bytes for each term: its weight as a Number, a few doubles, and a row of a table.
  const double per_content = 200 + (options.per_content ? 300 : 0);
  require_memory(per_content * terms.size(), "solving a catalogue of this size",
                 "use fewer contents");
}

}  // namespace

std::optional<std::string> why_no_slow_origin_approximation(const CacheSystem& system) {
  if (const std::string others = uncovered(system.features(), {Feature::slow_origin});
      !others.empty()) {
    return "with a slow origin, the approximation does not cover " + others;
  }
  return why_not_followed(system);
}

std::optional<Reference> by_instant_fetches(const Problem<CacheSystem>& problem) {
  const auto& [system, options] = problem;
  const Value hit_time = Quantity(exact(system.slow_origin()->hit_time)).named("response_time");
  Quantity none_reached(1);
  for (const Cache& cache : system.caches()) {
    none_reached = none_reached * Quantity(exact(cache.delivery.complement()));
  }
  Reference reference = reference_for(system.with_slow_origin({}), options);
  reference.change_metrics([=](Named<Value>& metrics) {
    for (Value& metric : metrics) {
      if (metric.name == "origin_load") {
        metric = (quantity_of(metric) + none_reached).named(metric.name);
      }
    }
    metrics.insert(metrics.begin() + 2, {Quantity(0).named("delayed_hit"), hit_time});
  });
  if (!reference.solution.exact) {
    mark_as_approximate(reference.solution);
  }
  return reference;
}

std::optional<Reference> by_slow_origin_formula(const Problem<CacheSystem>& problem) {
  constexpr std::size_t most_contents_for_free_fractions = 12;
  const auto& [system, options] = problem;
  const bool is_lone = system.caches().size() == 1;
  const bool is_settled = is_lone && !is_churning(system, 0);
  if (!is_settled &&
      !(is_lone && has_product_form(system) && options.method != Method::approximate)) {
    if (options.method != Method::formula) {
      return std::nullopt;
    }
    throw Refused(
        format_message("with a slow origin, a formula is known only for one FIFO, Random or static "
                       "cache, or one with room for all; leave out {}",
                       Remedy{"method"}));
  }
  // The equivalent Random cache has a list of weights.
  const ContentTerms terms = is_settled ? ContentTerms::of(system, options.per_content)
                                        : ContentTerms::listed(system.popularity());
  require_room_behind_origin(terms, options);
  Reference reference{
      .solution = solution_from_absences(system, terms, exact_absences(system, terms, options),
                                         options.per_content),
      .on_start = OnStart::independent};
  if (options.fractions || (system.popularity().size() <= most_contents_for_free_fractions &&
                            system.popularity().weight(0))) {
    reference.solution.metrics = lone_cache_fractions(system);
  }
  account_for_frozen_caches(system, options, reference);
  return reference;
}

std::optional<Reference> by_slow_origin_approximation(const Problem<CacheSystem>& problem) {
  const auto& [system, options] = problem;
  if (const std::optional<std::string> reason = why_no_slow_origin_approximation(system)) {
    throw Refused(*reason + "; use simulate");
  }
  const ContentTerms terms =
      ContentTerms::of(system, options.per_content || system.caches().size() > 1);
  require_room_behind_origin(terms, options);
  Solution solution;
  double noise = 0;
  if (system.caches().size() == 1) {
    solution = solution_from_absences(
        system, terms, {approximate_alone(system, 0).misses_by_term(system.demand(), terms)},
        options.per_content);
    solution.characteristic_times = characteristic_times(system, {0});
  } else if (options.per_content) {
    throw Refused(
        "with a slow origin, there are no results per content for several caches; leave out " +
        Remedy{"per-content"});
  } else {
    std::tie(solution, noise) = follow_behind_slow_origin(system, options);
  }
  mark_as_approximate(solution);
  if (const std::optional<double> error = error_with_slow_origin(system)) {
    state_slow_origin_errors(system, *error + noise, solution);
  }
  return Reference{.solution = std::move(solution)};
}

}  // namespace cachechain
