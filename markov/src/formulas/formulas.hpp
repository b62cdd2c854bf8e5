#pragma once

#include <vector>

#include <array>
#include <cmath>
#include "base/rational.hpp"
#include "cachechain/markov/solution.hpp"
#include "markov/quantity.hpp"
#include "models/assumptions.hpp"
#include "models/content_terms.hpp"

namespace cachechain {

// In this folder every cache of a system churns.

/// The probability that a request is answered by no cache, for each of some `ContentTerms`.
struct ContentMisses {
  std::vector<double> by_term;
  /// An estimate of the error of each.
  double error = 0;
};

/// NaN if any difference is.
double largest_difference(std::span<const double> a, std::span<const double> b);

/// True for one LRU, FIFO or Random cache, and for two LRU caches.
bool has_formula(IrmSystem system);
/// Whether the system has a formula that takes no more work than the options allow.
bool formula_is_in_reach(IrmSystem system, const SolveOptions& options);
/// By LRU cache: an entry leaves once it has not been hit for so many of the user's requests.
using IdleTimes = std::array<double, 2>;
constexpr IdleTimes no_idle_times{HUGE_VAL, HUGE_VAL};

ContentMisses formula_misses(IrmSystem system, const ContentTerms& terms,
                             const SolveOptions& options, const IdleTimes& idle = no_idle_times);
/// The mean of `formula_misses` over the requests, found without a pass over the contents.
Quantity formula_user_miss(IrmSystem system, const SolveOptions& options);

/// Σ weight · miss for one FIFO or Random cache, in fractions.
Rational exact_product_form(IrmSystem system, const std::vector<Rational>& weights);

/// Refuses work of more than `options.max_work` operations.
void require_work(double operations, std::string_view what, const Message& remedy,
                  const SolveOptions& options);

}  // namespace cachechain
