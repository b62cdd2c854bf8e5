#include "src/workloads/no_eviction.hpp"

#include <algorithm>
#include <cmath>

#include "base/sum.hpp"
#include "base/task.hpp"
#include "models/exact_popularity.hpp"
#include "models/policy_facts.hpp"
#include "models/workload.hpp"
#include "src/formulas/catalogue.hpp"

namespace cachechain {
namespace {

/// Caches with one delivery and the same timers. The unit of time is the mean gap between requests.
template <class Scalar>
struct CacheKind {
  std::size_t count = 1;
  Scalar delivered;
  Scalar lost;
  Scalar expiry_rate;
  std::optional<Scalar> ttl;
  double idle = HUGE_VAL;
};

template <class Scalar>
Scalar from_fraction(const Rational& value) {
  if constexpr (is_exact<Scalar>) {
    return value;
  } else {
    return to_double(value);
  }
}

/// In rising order of idle time.
template <class Scalar>
std::vector<CacheKind<Scalar>> kinds_of(const CacheSystem& system, const CacheList& caches) {
  std::vector<CacheKind<Scalar>> kinds;
  std::vector<const Cache*> firsts;
  const Rational rate = exact(system.request_rate());
  for (const std::size_t k : caches) {
    const Cache& cache = system.caches()[k];
    const auto like = std::ranges::find_if(firsts, [&](const Cache* first) {
      return first->delivery == cache.delivery && first->expiry == cache.expiry;
    });
    if (like != firsts.end()) {
      ++kinds[like - firsts.begin()].count;
      continue;
    }
    const Erasure erasure = erasure_of(system, k);
    firsts.push_back(&cache);
    kinds.push_back({.delivered = as<Scalar>(cache.delivery),
                     .lost = as<Scalar>(cache.delivery.complement()),
                     .expiry_rate = from_fraction<Scalar>(expiry_rate_of(cache.expiry) / rate),
                     .idle = erasure.idle});
    if (erasure.ttl < HUGE_VAL) {
      kinds.back().ttl = from_fraction<Scalar>(exact(*cache.expiry.ttl) * rate);
    }
  }
  std::ranges::stable_sort(kinds, {}, &CacheKind<Scalar>::idle);
  return kinds;
}

/// Sums, over the sets of caches that a request can reach, the probability that no cache of the set
/// holds the content. A set is known by how many caches of each kind it has, and those counts are
/// the digits of its number.
template <class Scalar>
class SetsOfCaches {
 public:
  SetsOfCaches(const CacheSystem& system, const CacheList& caches, bool as_if_reached)
      : kinds_(kinds_of<Scalar>(system, caches)),
        invalidations_(from_fraction<Scalar>(invalidation_odds(system.demand()))) {
    for (const CacheKind<Scalar>& kind : kinds_) {
      strides_.push_back(reached_.size());
      reaching_any_.push_back(reaching_any_of(kind));
      const std::vector<Scalar> of_others = std::exchange(reached_, {});
      for (const Scalar& own : law_of_reached(kind, as_if_reached)) {
        for (const Scalar& others : of_others) {
          reached_.push_back(own * others);
        }
      }
    }
    absent_.resize(reached_.size());
  }

  Scalar miss(const Scalar& q) {
    Sum<Scalar> sum;
    for (std::size_t set = 0; set < reached_.size(); ++set) {
      absent_[set] = set == 0 ? Scalar(1) : absence(set, q);
      sum += reached_[set] * absent_[set];
    }
    advance_task(0);
    return sum.value();
  }

 private:
  /// By count, the probability that a request reaches so many caches of the kind.
  static std::vector<Scalar> law_of_reached(const CacheKind<Scalar>& kind, bool as_if_reached) {
    const Scalar delivered = as_if_reached ? Scalar(1) : kind.delivered;
    const Scalar lost = as_if_reached ? Scalar(0) : kind.lost;
    std::vector<Scalar> law{Scalar(1)};
    while (law.size() <= kind.count) {
      law.emplace_back(0);
      for (std::size_t count = law.size() - 1; count > 0; --count) {
        law[count] = law[count] * lost + law[count - 1] * delivered;
      }
      law[0] *= lost;
    }
    return law;
  }

  /// By count, the probability that a request reaches any of so many caches of the kind.
  static std::vector<Scalar> reaching_any_of(const CacheKind<Scalar>& kind) {
    std::vector<Scalar> any{Scalar(0)};
    while (any.size() <= kind.count) {
      any.push_back(kind.delivered + kind.lost * any.back());
    }
    return any;
  }

  std::size_t count_in(std::size_t set, std::size_t kind) const {
    return set / strides_[kind] % (kinds_[kind].count + 1);
  }

  /// The probability that a request reaches a cache of the set, of the kinds from `first` on.
  Scalar reaches(std::size_t set, std::size_t first) const {
    Scalar any = 0;
    for (std::size_t kind = first; kind < kinds_.size(); ++kind) {
      any += (1 - any) * reaching_any_[kind][count_in(set, kind)];
    }
    return any;
  }

  Scalar absence(std::size_t set, const Scalar& q) const {
    if (kinds_.front().ttl) {
      return absence_under_ttl(q);
    }
    if constexpr (!is_exact<Scalar>) {
      if (kinds_.front().idle < HUGE_VAL) {
        return absence_under_idle(set, q);
      }
    }
    return absence_without_memory(set, q);
  }

  // The content is out for 1 / (q p) on average, and then stays until its time ends or it is
  // invalidated.
  Scalar absence_under_ttl(const Scalar& q) const {
    Scalar stay = *kinds_.front().ttl;
    if constexpr (!is_exact<Scalar>) {
      if (const double invalidated = invalidations_ * q; invalidated > 0) {
        stay = -std::expm1(-invalidated * stay) / invalidated;
      }
    }
    return 1 / (1 + q * kinds_.front().delivered * stay);
  }

  // Look back in time. The content is absent if an invalidation comes before any request that
  // reached a cache of the set and is still within that cache's idle time, or if neither comes.
  double absence_under_idle(std::size_t set, double q) const {
    double absent = 0;
    double undecided = 1;
    double time = 0;
    for (std::size_t kind = 0; kind < kinds_.size() && time < HUGE_VAL; ++kind) {
      if (const double rate = invalidations_ + reaches(set, kind); rate > 0) {
        const double events = q * rate * (kinds_[kind].idle - time);
        absent -= undecided * invalidations_ / rate * std::expm1(-events);
        undecided *= std::exp(-events);
      }
      time = kinds_[kind].idle;
    }
    return absent + undecided;
  }

  // The flows into and out of "no cache of the set holds it" balance. It is entered by an
  // invalidation, or when the only cache of the set that holds the content lets it expire.
  Scalar absence_without_memory(std::size_t set, const Scalar& q) const {
    Scalar entering = invalidations_ * q;
    Scalar rate = entering + q * reaches(set, 0);
    for (std::size_t kind = 0; kind < kinds_.size(); ++kind) {
      if (const std::size_t count = count_in(set, kind); count > 0) {
        entering += count * kinds_[kind].expiry_rate * absent_[set - strides_[kind]];
        rate += count * kinds_[kind].expiry_rate;
      }
    }
    return entering / rate;
  }

  std::vector<CacheKind<Scalar>> kinds_;
  Scalar invalidations_;
  /// By kind.
  std::vector<std::size_t> strides_;
  std::vector<std::vector<Scalar>> reaching_any_;
  /// By set: the probability that a request reaches just that, and that none of it holds the
  /// content in hand.
  std::vector<Scalar> reached_{Scalar(1)};
  std::vector<Scalar> absent_;
};

double sets_of(const CacheSystem& system, const CacheList& caches) {
  double sets = 1;
  for (const auto& kind : kinds_of<double>(system, caches)) {
    sets *= kind.count + 1.0;
  }
  return sets;
}

}  // namespace

Rational expiry_rate_of(const Expiry& expiry) {
  Rational rate = 0;
  for (const std::optional<Number>& mean : {expiry.ttl, expiry.idle}) {
    if (mean && expiry.law == Expiry::Law::exponential) {
      rate += 1 / exact(*mean);
    }
  }
  return rate;
}

Rational invalidation_odds(const Demand& demand) {
  return exact(demand.invalidations) / (1 - exact(demand.invalidations));
}

bool has_closed_form(const CacheSystem& system, const CacheList& caches) {
  // So many sets take some seconds.
  constexpr double most_sets = 1 << 14;
  bool has_ttl = false;
  bool has_idle = false;
  bool has_rate = false;
  for (const std::size_t k : caches) {
    const Erasure erasure = erasure_of(system, k);
    has_ttl |= erasure.ttl < HUGE_VAL;
    has_idle |= erasure.idle < HUGE_VAL;
    has_rate |= erasure.expiry_rate > 0;
    if (!traits_of(system.caches()[k].policy).always_admits || !has_room_for_all(system, k)) {
      return false;
    }
  }
  if (has_ttl) {
    return caches.size() == 1 && !has_idle;
  }
  return !(has_idle && has_rate) && sets_of(system, caches) <= most_sets;
}

ContentMisses closed_form_misses(const CacheSystem& system, const ContentTerms& terms,
                                 const CacheList& caches, bool as_if_reached) {
  constexpr std::size_t order = 24;
  SetsOfCaches<double> sets(system, caches, as_if_reached);
  const auto at_nodes_of = [&](const CompressedCatalogue& catalogue) {
    AtNodes misses;
    for (const auto& node : catalogue.nodes()) {
      misses.push_back(sets.miss(node.q));
    }
    return misses;
  };
  const CompressedCatalogue fine(system.popularity(), order, order);
  const AtNodes misses = at_nodes_of(fine);
  // Each cache adds a few roundings to a set's probability and to its absence.
  double error = (20 + 10.0 * caches.size()) * roundoff + terms.relative_error();
  if (!fine.is_exact()) {
    const CompressedCatalogue coarse = fine.coarsened(order - 4);
    error += largest_difference(misses, coarse.at_nodes_of(fine, at_nodes_of(coarse)));
  }
  return {fine.by_term(terms, misses, 1), error};
}

bool has_rational_form(const CacheSystem& system, const CacheList& caches) {
  return std::ranges::all_of(caches, [&](std::size_t k) {
    const Erasure erasure = erasure_of(system, k);
    return std::isinf(erasure.idle) && (std::isinf(erasure.ttl) || erasure.invalidations == 0);
  });
}

std::vector<Rational> rational_form_misses(const CacheSystem& system, const CacheList& caches,
                                           bool as_if_reached) {
  SetsOfCaches<Rational> sets(system, caches, as_if_reached);
  std::vector<Rational> misses = exact_probabilities(system.popularity());
  for (Rational& q : misses) {
    q = q > 0 ? sets.miss(q) : 1;
  }
  return misses;
}

}  // namespace cachechain
