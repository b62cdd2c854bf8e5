#include "src/workloads/content_metrics.hpp"

#include <algorithm>

#include "base/memory_limit.hpp"
#include "base/sum.hpp"
#include "base/task.hpp"
#include "markov/quantity.hpp"
#include "models/cache_structure.hpp"
#include "models/policy_facts.hpp"
#include "models/workload.hpp"

namespace cachechain {
namespace {

template <class Scalar>
class MetricsFromContents {
 public:
  MetricsFromContents(const CacheSystem& system, const ContentTerms& terms,
                      const StoringMisses<Scalar>& misses, bool per_content)
      : system_(system),
        terms_(terms),
        misses_(misses),
        shares_(terms.shares<Scalar>()),
        per_content_(per_content) {}

  Solution solution() {
    const CacheList storing = storing_caches(system_);
    const CacheList distinct = distinct_storing_caches(system_);
    ByContent<Scalar> user{std::vector(shares_.size(), Scalar(1))};
    if (distinct.size() > 1) {
      user = misses_.of_user(distinct);
    }
    Solution solution{.metrics = {{}, {}}};
    std::vector<std::vector<Scalar>> columns;
    ByContent<Scalar> absent;
    Quantity load;
    for (std::size_t k = 0; k < system_.caches().size(); ++k) {
      const bool stores = std::ranges::count(storing, k) > 0;
      if (!stores) {
        absent = absent_without_storing(k);
      } else if (k == 0 || system_.caches()[k] != system_.caches()[k - 1]) {
        absent = misses_.of_cache(k);
      }
      if (!stores || distinct == CacheList{k}) {
        join_independent(k, absent, user);
      }
      const Quantity miss = mean_of(absent, false);
      solution.metrics.push_back((Quantity(1) - miss).named(cache_hit_name(k)));
      load = load + Quantity(exact(system_.caches()[k].delivery)) * miss;
      if (per_content_) {
        columns.push_back(absent.values);
      }
    }
    const Quantity miss = mean_of(user, false);
    solution.metrics[0] = miss.named("user_miss");
    solution.metrics[1] = (Quantity(1) - miss).named("user_hit");
    solution.metrics.push_back(load.named("origin_load"));
    if (!system_.demand().sizes.empty()) {
      solution.metrics.push_back(mean_of(user, true).named("byte_miss"));
    }
    if (per_content_) {
      columns.insert(columns.begin(), user.values);
      solution.tables = {table_from(columns)};
    }
    return solution;
  }

 private:
  ByContent<Scalar> absent_without_storing(std::size_t k) const {
    return {is_frozen(system_, k) ? absent_for_good<Scalar>(system_, terms_, k)
                                  : std::vector(shares_.size(), Scalar(1))};
  }

  /// For a cache whose contents do not depend on those of the caches that `user` is about.
  void join_independent(std::size_t k, const ByContent<Scalar>& absent,
                        ByContent<Scalar>& user) const {
    const auto delivered = as<Scalar>(system_.caches()[k].delivery);
    const auto lost = as<Scalar>(system_.caches()[k].delivery.complement());
    for (std::size_t i = 0; i < shares_.size(); ++i) {
      user.values[i] *= lost + delivered * absent.values[i];
    }
    user.error += absent.error + 5 * roundoff;
  }

  /// Over the requests, or over their bytes.
  Quantity mean_of(const ByContent<Scalar>& misses, bool by_size) const {
    Sum<Scalar> missed;
    Sum<Scalar> all;
    for (Content i = 0; i < shares_.size(); ++i) {
      const Scalar weight = by_size ? shares_[i] * system_.demand().size_of(i) : shares_[i];
      missed += weight * misses.values[i];
      all += weight;
    }
    const double rounding = 2 * (terms_.relative_error() + (2 + Sum<>::roundings) * roundoff);
    const Scalar mean = missed.value() / all.value();
    return as_probability(Quantity(mean, misses.error + rounding * to_double(mean)));
  }

  Table table_from(const std::vector<std::vector<Scalar>>& misses) const {
    Table table = table_of_contents(system_);
    for (std::size_t column = 0; column < misses.size(); ++column) {
      add_hit_column(system_, column, table, [&](Content i) {
        return std::clamp(1 - to_double(misses[column][i]), 0.0, 1.0);
      });
    }
    return table;
  }

  const CacheSystem& system_;
  const ContentTerms& terms_;
  const StoringMisses<Scalar>& misses_;
  std::vector<Scalar> shares_;
  bool per_content_;
};

}  // namespace

void require_room_for_catalogue(const CacheSystem& system, const SolveOptions& options) {
  // In bytes for each term: a few arrays of doubles, and in a table a row with a cell for each
  // cache.
  constexpr double working_arrays = 100;
  constexpr double table_cell = 100;
  const double in_table = options.per_content ? table_cell * (1 + system.caches().size()) : 0;
  require_memory(ContentTerms::of(system, options.per_content).size() * (working_arrays + in_table),
                 "solving a catalogue of this size", "use fewer contents");
}

Table table_of_contents(const CacheSystem& system) {
  Table table{.name = "contents", .columns = {"content", "popularity"}};
  Pace pace;
  for (Content i = 0; i < system.contents(); ++i) {
    pace.step();
    table.rows.push_back({label_of(std::vector{i}, system.contents()), system.popularity()[i]});
  }
  return table;
}

void add_hit_column(const CacheSystem& system, std::size_t column, Table& table,
                    const std::function<double(Content)>& hit) {
  table.columns.push_back(column == 0 ? "user_hit" : cache_hit_name(column - 1));
  Pace pace;
  for (Content i = 0; i < system.contents(); ++i) {
    pace.step();
    Table::Cell& cell = table.rows[i].emplace_back();
    if (system.popularity()[i] > 0) {
      cell = hit(i);
    }
  }
}

CacheList storing_caches(const CacheSystem& system) {
  CacheList storing;
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    const Cache& cache = system.caches()[k];
    if (cache.capacity > 0 && cache.policy != Policy::fixed && cache.delivery.value() > 0) {
      storing.push_back(k);
    }
  }
  return storing;
}

CacheList distinct_storing_caches(const CacheSystem& system) {
  const std::vector<Cache>& caches = system.caches();
  CacheList distinct = storing_caches(system);
  std::erase_if(distinct, [&](std::size_t k) {
    const Cache& cache = caches[k];
    const bool repeats = &*std::ranges::find(caches, cache) != &cache;
    const PolicyTraits& traits = traits_of(cache.policy);
    return repeats && cache.delivery == 1 && system.start().kind == Start::Kind::empty &&
           erasure_of(system, k).expiry_rate == 0 &&
           (traits.deterministic || (traits.always_admits && has_room_for_all(system, k)));
  });
  return distinct;
}

template <class Scalar>
Solution solution_from(const CacheSystem& system, const ContentTerms& terms,
                       const StoringMisses<Scalar>& misses, bool per_content) {
  const Task task("summing over the contents", 0);
  return MetricsFromContents<Scalar>(system, terms, misses, per_content).solution();
}

template Solution solution_from(const CacheSystem&, const ContentTerms&,
                                const StoringMisses<double>&, bool);
template Solution solution_from(const CacheSystem&, const ContentTerms&,
                                const StoringMisses<Rational>&, bool);

}  // namespace cachechain
