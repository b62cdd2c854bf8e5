#include "markov/caches/reduction.hpp"

#include <algorithm>

#include "base/rational.hpp"
#include "base/sum.hpp"
#include "base/task.hpp"
#include "markov/caches/rule.hpp"
#include "models/cache_structure.hpp"
#include "models/policy_facts.hpp"
#include "models/popularity_memory.hpp"

namespace cachechain {
namespace {

// Whether cache `larger` always holds all that cache k does. Lossless LRU caches all hold the head
// of one recency list. Identical lossless caches with a deterministic policy and one start stay
// equal.
bool covers(const CacheSystem& system, std::size_t larger, std::size_t k) {
  const Cache& a = system.caches()[larger];
  const Cache& b = system.caches()[k];
  if (a.delivery != 1 || b.delivery != 1 || a.policy != b.policy) {
    return false;
  }
  if (a.policy == Policy::lru) {
    return a.capacity > b.capacity || (a.capacity == b.capacity && larger < k);
  }
  const Start& start = system.start();
  const bool same_start =
      start.kind == Start::Kind::empty ||
      (start.kind == Start::Kind::listed && start.placement[larger] == start.placement[k]);
  return traits_of(a.policy).deterministic && a.capacity == b.capacity && larger < k && same_start;
}

}  // namespace

CacheList churning_caches(const CacheSystem& system) {
  CacheList churning;
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    if (is_churning(system, k)) {
      churning.push_back(k);
    }
  }
  return churning;
}

bool all_answers_churn(const CacheSystem& system) {
  return std::ssize(churning_caches(system)) ==
         std::ranges::count_if(system.caches(), [](const Cache& cache) {
           return cache.capacity > 0 && cache.delivery.value() > 0;
         });
}

CacheList without_redundant(const CacheSystem& system, const CacheList& caches) {
  CacheList kept;
  std::ranges::copy_if(caches, std::back_inserter(kept), [&](std::size_t k) {
    return std::ranges::none_of(caches,
                                [&](std::size_t other) { return covers(system, other, k); });
  });
  return kept;
}

CacheSystem subsystem(const CacheSystem& system, const CacheList& caches) {
  std::vector<Cache> chosen;
  Start start{.kind = system.start().kind};
  for (const std::size_t k : caches) {
    chosen.push_back(system.caches()[k]);
    if (start.kind == Start::Kind::listed) {
      start.placement.push_back(system.start().placement[k]);
    }
  }
  return system.with_delays({}).with_caches(chosen, start);
}

CacheSystem started_full(const CacheSystem& system) {
  Start start{.kind = Start::Kind::listed, .placement = system.first_placement()};
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    if (!is_frozen(system, k)) {
      start.placement[k] = system.popularity().most_popular(system.slots(k));
    }
  }
  return system.with_start(start);
}

void require_finite_chains(const CacheSystem& system, const Message& otherwise) {
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    if (!is_frozen(system, k)) {
      require_finite_chain(system.caches()[k].policy, otherwise);
    }
  }
}

template <class Scalar>
std::vector<Scalar> absent_for_good(const CacheSystem& system, const ContentTerms& terms,
                                    std::size_t k) {
  std::vector<Scalar> absent(terms.size(), Scalar(1));
  if (is_saturated(system, k)) {
    std::ranges::transform(terms.probabilities(), absent.begin(),
                           [](double q) { return q > 0 ? 0 : 1; });
  } else if (system.start().kind == Start::Kind::random) {
    const std::size_t contents = system.popularity().size();
    std::ranges::fill(absent, Scalar(contents - system.slots(k)) / Scalar(contents));
  } else if (terms.are_listed()) {
    const Placement placement = subsystem(system, {k}).first_placement();
    for (const Content content : placement.front()) {
      absent[content] = 0;
    }
  } else if (system.caches()[k].policy == Policy::fixed) {
    for (std::size_t term = 0; term < absent.size(); ++term) {
      absent[term] = terms.content(term) < system.slots(k) ? 0 : 1;
    }
  }
  return absent;
}

template <class Scalar>
std::vector<Scalar> miss_weights(const CacheSystem& system, const ContentTerms& terms) {
  std::vector<Scalar> weights = terms.shares<Scalar>();
  Task task("weighing the static caches", system.caches().size());
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    if (!is_churning(system, k)) {
      const auto lost = as<Scalar>(system.caches()[k].delivery.complement());
      const std::vector<Scalar> absent = absent_for_good<Scalar>(system, terms, k);
      for (std::size_t i = 0; i < weights.size(); ++i) {
        weights[i] *= absent[i] + (1 - absent[i]) * lost;
      }
    }
    task.advance();
  }
  return weights;
}

// Each cache's factor rounds a loss and a product, and four times more if its contents are drawn.
double miss_weight_error(const CacheSystem& system, const ContentTerms& terms) {
  const std::size_t settled = system.caches().size() - churning_caches(system).size();
  return terms.relative_error() +
         settled * (system.start().kind == Start::Kind::random ? 6 : 2) * roundoff;
}

template std::vector<double> absent_for_good(const CacheSystem&, const ContentTerms&, std::size_t);
template std::vector<Rational> absent_for_good(const CacheSystem&, const ContentTerms&,
                                               std::size_t);
template std::vector<double> miss_weights(const CacheSystem&, const ContentTerms&);
template std::vector<Rational> miss_weights(const CacheSystem&, const ContentTerms&);

OnStart dependence_on_frozen_contents(const CacheSystem& system) {
  std::size_t answering = 0;
  bool always_answered = false;
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    const Probability& delivery = system.caches()[k].delivery;
    const bool frozen = is_frozen(system, k);
    const bool has_choice =
        frozen && system.slots(k) > 0 && system.slots(k) < system.popularity().size();
    const bool left_short = frozen && system.start().kind == Start::Kind::listed &&
                            system.start().placement[k].size() < system.slots(k);
    // A policy that is not static starts empty unless it is told otherwise.
    const bool may_be_empty = frozen && system.slots(k) > 0 &&
                              system.caches()[k].policy != Policy::fixed &&
                              (!system.delays() || system.start().kind == Start::Kind::empty);
    if (left_short || may_be_empty || (has_choice && !is_level(system.popularity()))) {
      return OnStart::dependent;
    }
    answering += has_choice && delivery.value() > 0 ? 1 : 0;
    always_answered |=
        delivery == 1 && system.slots(k) == system.popularity().size() && !is_churning(system, k);
  }
  // With equal popularities it does not matter which contents one cache holds. With two caches it
  // matters how many they have in common.
  if (answering >= 2 && always_answered) {
    return system.delays() ? OnStart::unknown : OnStart::independent;
  }
  return answering >= 2 ? OnStart::dependent : OnStart::independent;
}

}  // namespace cachechain
