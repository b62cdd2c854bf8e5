#include "src/workloads/workload_chain.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "base/messages.hpp"
#include "markov/alike/solve_merging.hpp"
#include "markov/caches/remedies.hpp"
#include "markov/caches/state_counts.hpp"
#include "markov/chain/solve_model.hpp"
#include "markov/quantity.hpp"
#include "models/cache_structure.hpp"
#include "models/policy_facts.hpp"
#include "models/workload.hpp"
#include "src/caches/cache_model.hpp"
#include "src/caches/miss_problem.hpp"
#include "src/workloads/content_metrics.hpp"
#include "src/workloads/workload_step.hpp"

namespace cachechain {
namespace {

/// Takes the metrics by content, which `WorkloadStep` puts last, into a table.
void move_hits_to_table(const CacheSystem& system, double tolerance, Reference& reference) {
  Solution& solution = reference.solution;
  require_tolerance(solution.metrics, tolerance);
  const std::size_t columns = 1 + system.caches().size();
  const std::size_t first = solution.metrics.size() - columns * system.contents();
  Table table = table_of_contents(system);
  for (std::size_t column = 0; column < columns; ++column) {
    add_hit_column(system, column, table, [&](Content content) {
      return solution.metrics[first + content * columns + column].value;
    });
  }
  solution.tables = {table};
  solution.metrics.resize(first);
  for (ClosedClass& closed : solution.classes) {
    closed.metrics.resize(first);
  }
}

}  // namespace

CacheSystem without_idle_parts(const CacheSystem& system) {
  std::vector<Cache> caches = system.caches();
  Start start = system.start();
  for (std::size_t k = 0; k < caches.size(); ++k) {
    if (caches[k].capacity == 0 || erasure_of(system, k).is_instant()) {
      caches[k].capacity = 0;
      caches[k].expiry = {};
      if (start.kind == Start::Kind::listed) {
        start.placement[k].clear();
      }
    }
  }
  return system.with_caches(caches, start);
}

bool has_fixed_timer(const CacheSystem& system) {
  return std::ranges::any_of(system.caches(), [](const Cache& cache) {
    return cache.expiry.any() && cache.expiry.law == Expiry::Law::fixed;
  });
}

void require_workload_chain(const CacheSystem& system, const SolveOptions& options) {
  for (const Cache& cache : system.caches()) {
    require_built_in(cache.policy);
  }
  if (has_fixed_timer(system)) {
    throw Refused(format_message(
        "a cache with a fixed timer has no Markov chain, and only {} gives it one; {}",
        Remedy{"ttl-law", "exponential"}, remedy_for(system, options)));
  }
  if (options.after && has_erasure(system)) {
    throw Refused(format_message(
        "with expiry or invalidations the chain runs in continuous time and counts no requests; "
        "simulate with {} instead of {}",
        Remedy{"warmup"}, Remedy{"after"}));
  }
}

CacheSystem plain_lower_bound(const CacheSystem& system) {
  const bool has_sizes = !system.demand().sizes.empty();
  const std::uint64_t largest = fitting_sizes(system.demand()).largest;
  std::vector<Cache> caches = system.caches();
  for (Cache& cache : caches) {
    cache.capacity /= largest;
    cache.expiry = {};
  }
  return {system.popularity(), caches, has_sizes ? Start() : system.start()};
}

double fillings_by_size(const CacheSystem& system) {
  // By the number of a size's binary digits: how many requested contents, and the largest of them.
  std::array<std::pair<std::size_t, std::uint64_t>, 65> by_digits{};
  for (Content content = 0; content < system.contents(); ++content) {
    const std::uint64_t size = system.demand().size_of(content);
    auto& [count, largest] = by_digits.at(std::bit_width(size));
    count += system.popularity()[content] > 0 ? 1 : 0;
    largest = std::max(largest, size);
  }
  double most = 1;
  std::size_t smaller = 0;
  for (const auto& [count, largest] : by_digits) {
    smaller += count;
    for (const Cache& cache : system.caches()) {
      if (count > 0 && cache.policy != Policy::fixed && cache.delivery.value() > 0) {
        most = std::max(most, filling_states(cache.policy, cache.capacity / largest, smaller));
      }
    }
  }
  return most;
}

Reference solve_workload_chain(const CacheSystem& system, const SolveOptions& options) {
  // A merged state does not say which cache or content is which.
  bool merges_mirrors = !options.per_content;
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    merges_mirrors &= system.caches()[k].policy != Policy::fixed && !is_frozen(system, k);
  }
  merges_mirrors &= can_become_empty(system) || system.start().kind == Start::Kind::empty;
  const SharedTiers alike = options.per_content ? nullptr : tiers_to_merge(system);
  const auto solve_from = [&](Seeds seeds, const SolveOptions& limits) {
    return solve_merging(merges_mirrors ? unless_mirrors_gain_more(system, alike) : alike, limits,
                         [&](const SharedTiers& tiers, const SolveOptions& within) {
                           return solve_model(
                               cache_model(system, seeds, merges_mirrors, within, tiers), within);
                         });
  };
  Reference reference = solve_from({.start = true}, options);
  if (can_become_empty(system)) {
    reference.note_every_start_tried();
  } else if (reference.on_start == OnStart::unknown &&
             reference.solution.states <= surveyed_chain) {
    SolveOptions survey{.tolerance = options.tolerance, .max_states = options.max_states};
    const Seeds every{.all_full = true, .every_class = true, .start = true};
    if (auto all = within_states(surveyed_chain, survey, std::bind_front(solve_from, every))) {
      all->note_every_start_tried();
      reference.on_start = all->on_start;
    }
  }
  if (options.per_content) {
    move_hits_to_table(system, options.tolerance, reference);
  }
  return reference;
}

}  // namespace cachechain
