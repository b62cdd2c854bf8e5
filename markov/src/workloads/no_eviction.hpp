#pragma once

#include <vector>

#include "markov/caches/reduction.hpp"
#include "src/formulas/formulas.hpp"

namespace cachechain {

// Caches that store every miss and never evict. Contents are then independent, and each has a
// closed form.

/// Whether these caches of the system are such, and their timers have a closed form: one fixed time
/// to live in a lone cache, or fixed idle times in any number, or exponential timers in any number.
/// Invalidations go with each.
bool has_closed_form(const CacheSystem& system, const CacheList& caches);

/// By term, the probability that no cache of the list answers a request. With `as_if_reached`
/// it is the probability that none holds the content.
ContentMisses closed_form_misses(const CacheSystem& system, const ContentTerms& terms,
                                 const CacheList& caches, bool as_if_reached);

/// Whether the closed form has no exponential function in it.
bool has_rational_form(const CacheSystem& system, const CacheList& caches);
std::vector<Rational> rational_form_misses(const CacheSystem& system, const CacheList& caches,
                                           bool as_if_reached);

/// The rate at which an entry expires, under the exponential law. No timer may be 0.
Rational expiry_rate_of(const Expiry& expiry);
/// Invalidations for each request.
Rational invalidation_odds(const Demand& demand);

}  // namespace cachechain
