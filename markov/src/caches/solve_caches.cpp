#include "base/memory_limit.hpp"
#include "base/messages.hpp"
#include "base/task.hpp"
#include "base/text.hpp"
#include "cachechain/markov/chain.hpp"
#include "cachechain/markov/solve.hpp"
#include "markov/alike/solve_merging.hpp"
#include "markov/caches/reduction.hpp"
#include "markov/chain/solve_model.hpp"
#include "markov/delays/solve_delays.hpp"
#include "models/cache_structure.hpp"
#include "models/policy_facts.hpp"
#include "src/approximation/approximation.hpp"
#include "src/caches/cache_model.hpp"
#include "src/caches/user_miss.hpp"
#include "src/layouts/layout_chain.hpp"
#include "src/methods/methods.hpp"
#include "src/workloads/content_metrics.hpp"
#include "src/workloads/workload_chain.hpp"

namespace cachechain {
namespace {

/// Each cache alone and without loss. Loss only thins out independent requests, so it does not
/// change what a cache holds in the long run.
std::vector<Reference> solve_each_cache(IrmSystem system, SolveOptions options) {
  std::vector<Reference> alone;
  options.tolerance /= system.caches().size();
  if (options.method == Method::chain && options.per_content) {
    options.method = Method::automatic;
  }
  const bool approximates_several = options.method == Method::approximate &&
                                    without_redundant(system, churning_caches(system)).size() > 1;
  Task task(counted(system.caches().size(), "cache"), system.caches().size());
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    task.reach(k, system.caches().size());
    const Cache& cache = system.caches()[k];
    const bool start_counts = needs_search(system, k) && system.start().kind == Start::Kind::listed;
    if (k > 0 && is_churning(system, k) && cache == system.caches()[k - 1] && !start_counts) {
      alone.push_back(alone.back());
      continue;
    }
    const CacheSystem own = subsystem(system, {k});
    Cache lossless = cache;
    if (is_frozen(system, k) && cache.policy != Policy::fixed &&
        own.start().kind == Start::Kind::empty) {
      // It never stores anything, so it acts as a cache without room.
      lossless.capacity = 0;
    }
    lossless.policy = is_frozen(system, k) ? Policy::fixed : cache.policy;
    lossless.delivery = 1;
    SolveOptions own_options = options;
    // Where only the caches' joint miss needs the approximation, a formula gives a cache's own.
    if (approximates_several && traits_of(cache.policy).has_formula()) {
      own_options.method = Method::automatic;
    }
    alone.push_back(solve_user_miss(own.with_caches({lossless}), own_options));
    // `fate_of` is not needed, and would keep the chain's states in memory.
    alone.back().fate_of = nullptr;
  }
  return alone;
}

/// The user miss of a lone churning cache with delivery p: 1 − p + p · (its miss without loss).
Reference with_loss(Reference lossless, const Probability& delivery) {
  const Quantity p(exact(delivery));
  Value& miss = lossless.solution.metrics.front();
  miss = (Quantity(1) - p + p * quantity_of(miss)).named(miss.name);
  for (Table& table : lossless.solution.tables) {
    for (auto& row : table.rows) {
      if (auto* value = std::get_if<double>(&row.front())) {
        *value = delivery.complement().value() + p.value * *value;
      }
    }
  }
  return lossless;
}

Named<Value> all_metrics(const CacheSystem& system, const Value& user_miss,
                         const std::vector<Reference>& alone, bool is_exact_method) {
  const Quantity one(1);
  Named<Value> metrics{user_miss, (one - quantity_of(user_miss)).named("user_hit")};
  Quantity load;
  for (std::size_t k = 0; k < alone.size(); ++k) {
    const Quantity miss = quantity_of(alone[k].solution.metrics.front());
    metrics.push_back((one - miss).named(cache_hit_name(k)));
    load = load + Quantity(exact(system.caches()[k].delivery)) * miss;
  }
  metrics.push_back(load.named("origin_load"));
  for (Value& metric : metrics) {
    if (!is_exact_method) {
      metric = {.name = metric.name, .value = metric.value};
    }
  }
  return metrics;
}

/// A cache's own hit probability may be exact where the user miss is not, or have a larger error.
std::map<std::string, double> errors_by_metric(const CacheSystem& system, const Solution& whole,
                                               const std::vector<Reference>& alone) {
  std::map<std::string, double> errors;
  if (whole.measured_error) {
    errors = {{"user_miss", *whole.measured_error}, {"user_hit", *whole.measured_error}};
  }
  double of_load = 0;
  std::size_t known = 0;
  for (std::size_t k = 0; k < alone.size(); ++k) {
    if (const auto error = alone[k].solution.exact ? alone[k].solution.metrics.front().error
                                                   : alone[k].solution.measured_error) {
      errors[cache_hit_name(k)] = *error;
      of_load += system.caches()[k].delivery.value() * *error;
      ++known;
    }
  }
  if (known == alone.size()) {
    errors["origin_load"] = of_load;
  }
  return errors;
}

Table content_table(const CacheSystem& system, const Solution& whole,
                    const std::vector<Reference>& alone) {
  const Task task("listing the contents", system.contents() * (2.0 + alone.size()));
  Table table = table_of_contents(system);
  for (std::size_t column = 0; column <= alone.size(); ++column) {
    const Solution& solution = column == 0 ? whole : alone[column - 1].solution;
    if (!solution.tables.empty()) {
      add_hit_column(system, column, table, [&](Content i) {
        return 1 - std::get<double>(solution.tables.front().rows[i].front());
      });
    }
  }
  return table;
}

/// Whether a run's class can be told only from its whole state, and not from its contents.
bool needs_whole_snapshot(const CacheSystem& system) {
  return draws_frozen_contents(system) && some_churn_needs_search(system);
}

void add_own_metrics(const CacheSystem& system, const std::vector<Reference>& alone,
                     Reference& reference) {
  Solution& solution = reference.solution;
  reference.change_metrics(
      [system, alone, is_exact_method = solution.exact](Named<Value>& metrics) {
        metrics = all_metrics(system, metrics.front(), alone, is_exact_method);
      });
  if (!solution.exact) {
    solution.measured_errors = errors_by_metric(system, solution, alone);
    solution.characteristic_times = characteristic_times(system, churning_caches(system));
  }
  for (const Reference& own : alone) {
    reference.on_start = std::max(reference.on_start, own.on_start);
  }
}

Reference solve_with_all_metrics(const CacheSystem& system, Seeds seeds,
                                 const SolveOptions& options) {
  const SharedTiers alike = tiers_to_merge(system);
  return solve_merging(options.all_starts ? unless_mirrors_gain_more(system, alike) : alike,
                       options, [&](const SharedTiers& tiers, const SolveOptions& limits) {
                         return solve_model(
                             cache_model(system, seeds, options.all_starts, limits, tiers), limits);
                       });
}

/// Whether the user miss of a lone cache is taken from its answer without loss. Solving it with
/// loss takes a second solution, which is worth it only for the chain's asymptotic variance.
bool follows_from_lossless(const CacheSystem& system, const SolveOptions& options) {
  // With more contents than this, `auto` takes a formula or a chain too large for a variance.
  constexpr std::size_t most_contents_for_variance = 64;
  if (system.caches().size() > 1 || !is_churning(system, 0)) {
    return false;
  }
  const bool is_same_chain = system.caches()[0].delivery == 1 && needs_search(system, 0);
  return is_same_chain || (options.method != Method::chain &&
                           system.popularity().size() > most_contents_for_variance);
}

}  // namespace

std::optional<Reference> by_parts(const Problem<CacheSystem>& problem) {
  const auto& [system, options] = problem;
  require_room_for_catalogue(system, options);
  // The metrics are sums and differences of the parts, so each part gets half of the tolerance.
  SolveOptions part = options;
  part.tolerance /= 2;
  const bool from_lossless = follows_from_lossless(system, options);
  Reference reference = from_lossless ? Reference() : solve_user_miss(system, part);
  const std::vector<Reference> alone = solve_each_cache(system, part);
  if (from_lossless) {
    reference = with_loss(alone.front(), system.caches().front().delivery);
  }
  const Named<Table> tables = options.per_content
                                  ? Named<Table>{content_table(system, reference.solution, alone)}
                                  : Named<Table>();
  // Where one cache has classes of its own, only the whole chain says how they go with the others'.
  if (needs_whole_snapshot(system) || std::ranges::any_of(alone, [](const Reference& own) {
        return !own.solution.classes.empty();
      })) {
    reference = solve_with_all_metrics(system, {.start = true}, options);
  } else {
    add_own_metrics(system, alone, reference);
  }
  reference.solution.tables = tables;
  account_for_frozen_caches(system, options, reference);
  return reference;
}

std::optional<Reference> by_whole_chain(const Problem<CacheSystem>& problem) {
  const auto& [system, options] = problem;
  system.popularity().require_listable();
  if (options.method == Method::formula || options.method == Method::approximate ||
      options.per_content || (options.all_starts && options.after)) {
    throw Refused(format_message(
        "{} and {} each need the full Markov chain, so they cannot be combined with each other, "
        "with {} or with another {}",
        Remedy{"start", "all"}, Remedy{"after"}, Remedy{"per-content"}, Remedy{"method"}));
  }
  const Seeds seeds{.all_full = options.all_starts,
                    .every_class = options.all_starts,
                    .start = !options.all_starts};
  Reference reference = solve_with_all_metrics(without_idle_parts(system), seeds, options);
  if (options.all_starts) {
    reference.note_every_start_tried();
  }
  return reference;
}

void account_for_frozen_caches(const CacheSystem& system, const SolveOptions& options,
                               Reference& reference) {
  Solution& solution = reference.solution;
  reference.on_start = std::max(reference.on_start, dependence_on_frozen_contents(system));
  if (!draws_frozen_contents(system) || needs_whole_snapshot(system)) {
    return;
  }
  // Each random placement is a closed class. They are too many to list, so `fate_of` solves the
  // system anew from the placement that a run drew.
  solution.classes.clear();
  solution.asymptotic_variance.reset();
  reference.fate_of = [system, options](const Snapshot& snapshot) {
    const Solution onward =
        solve(system.with_start({Start::Kind::listed, snapshot.contents()}), options);
    return Fate{.kind = onward.classes.empty() ? Fate::Kind::settled : Fate::Kind::transient,
                .metrics = onward.metrics};
  };
}

ChainReport describe_chain(const CacheSystem& system, const ChainOptions& options) {
  const Seeds seeds{.all_full = !options.from_start, .start = options.from_start};
  if (system.delays()) {
    require_covered("the chain with delays", {Feature::delays}, system.features(), "use simulate");
    return describe_with_delays(system, seeds, options);
  }
  if (has_layout_features(system.features())) {
    return describe_merging(nullptr, options,
                            [&](const SharedTiers& /*none*/, const SolveOptions& whole) {
                              return layout_model(system, seeds, whole);
                            });
  }
  // From a given start, merging would lose which frozen cache holds what.
  bool merge = options.merge_mirrors;
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    merge = merge && !(options.from_start && is_frozen(system, k));
  }
  return describe_merging(
      tiers_to_merge(system), options, [&](const SharedTiers& tiers, SolveOptions whole) {
        whole.per_content = false;
        return cache_model(without_idle_parts(system), seeds, merge, whole, tiers);
      });
}

}  // namespace cachechain
