#pragma once

#include <optional>
#include "markov/alike/tiers.hpp"
#include "markov/caches/reduction.hpp"
#include "markov/reference.hpp"
#include "models/cache_structure.hpp"
#include "src/formulas/formulas.hpp"

namespace cachechain {

// What the methods for the user miss share.

/// A chain of up to this many states is solved from every start, to tell whether the start matters.
constexpr double surveyed_chain = 20'000;

/// A system, and those of its churning caches that a method has to solve.
struct MissProblem {
  const CacheSystem& system;
  const SolveOptions& options;
  CacheList caches;
  /// The system of those caches alone.
  CacheSystem part;
  /// The one asked for, or `chain` where that is preferred to a formula.
  Method method;

  /// The contents that its chain may merge. They are worked out when first asked for.
  const SharedTiers& tiers() const;
  bool allows(Method kind) const { return method == kind || method == Method::automatic; }
  /// Without a formula, only a stored chain tells the contents apart.
  bool needs_chain_by_content() const {
    return options.per_content && part.caches().size() == 1 && !has_formula(part);
  }

  mutable std::optional<SharedTiers> known_tiers;
};

inline bool has_one_answer(const CacheSystem& part) {
  return (part.caches().size() == 1 && !needs_search(part, 0)) || forgets_start(part);
}

// A FIFO cache that keeps its cyclic order has several classes, which are alike only if it is
// alone.
inline bool product_covers(const CacheSystem& part) {
  for (std::size_t k = 0; k < part.caches().size(); ++k) {
    if (keeps_cyclic_order(part, k)) {
      return part.caches().size() == 1;
    }
  }
  return true;
}

// Finding a lone cache's states by search is most of the work of storing its chain.
inline bool product_applies(const MissProblem& problem) {
  const CacheSystem& part = problem.part;
  return problem.allows(Method::chain) && !problem.options.fractions && product_covers(part) &&
         !problem.needs_chain_by_content() && (part.caches().size() > 1 || !needs_search(part, 0));
}

/// `miss(content)` is the user miss of a request for it.
template <class Miss>
Table miss_table(const CacheSystem& system, Miss miss) {
  Table table{.name = "contents"};
  for (Content i = 0; i < system.contents(); ++i) {
    table.rows.push_back({system.popularity()[i] > 0 ? Table::Cell(miss(i)) : Table::Cell()});
  }
  return table;
}

}  // namespace cachechain
