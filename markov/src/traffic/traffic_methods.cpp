#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "base/messages.hpp"
#include "markov/settling_times.hpp"
#include "models/cache_structure.hpp"
#include "models/policy_facts.hpp"
#include "models/traffic/trace_gap.hpp"
#include "src/approximation/approximation.hpp"
#include "src/methods/methods.hpp"
#include "src/traffic/exact_lru.hpp"
#include "src/traffic/joint_gaps.hpp"
#include "src/traffic/traffic_cache.hpp"
#include "src/traffic/traffic_error.hpp"

namespace cachechain {
namespace {

void require_long_run_in_doubles(const SolveOptions& options) {
  for (const auto& [is_asked, remedy] :
       {std::pair{options.fractions, Remedy{"fractions"}},
        {options.all_starts, Remedy{"start", "all"}},
        {options.per_content, Remedy{"per-content"}},
        {options.after.has_value(), Remedy{"after"}},
        {options.method == Method::chain, Remedy{"method", "chain"}}}) {
    if (is_asked) {
      throw Refused(format_message(
          "fitted traffic has no fixed catalogue and no finite chain; leave out {}", remedy));
    }
  }
}

/// Lossless LRU caches without a time to live, whose capacities count contents. Each holds the
/// latest of what the largest does, if their idle times are equal.
bool has_exact_lru_formula(const Traffic& traffic, std::span<const Cache> caches) {
  return std::ranges::all_of(caches, [&](const Cache& cache) {
    const bool never_evicts =
        cache.capacity == unlimited_capacity && traits_of(cache.policy).always_admits;
    const bool is_lru = cache.policy == Policy::lru && !traffic.setup().counts_bytes;
    return !can_hit(traffic, cache) ||
           ((is_lru || never_evicts) && cache.delivery == 1 && !cache.expiry.ttl &&
            cache.expiry.idle == caches.front().expiry.idle);
  });
}

/// What is known of each cache alone, and from that the system's metrics.
class TrafficAnswer {
 public:
  TrafficAnswer(const CacheSystem& system, bool is_exact)
      : traffic_(*system.demand().traffic), caches_(system.caches()), is_exact_(is_exact) {
    for (std::size_t k = 0; k < caches_.size(); ++k) {
      const bool is_repeat = k > 0 && caches_[k] == caches_[k - 1];
      can_hit_.push_back(can_hit(traffic_, caches_[k]));
      alone_.push_back(is_repeat ? alone_.back() : solved_alone(caches_[k]));
    }
  }

  Solution solution() {
    Solution solution{.method = is_exact_ ? "formula" : "approximate", .exact = is_exact_};
    const Shares shares = summed();
    const auto add = [&](const std::string& name, double value, double terms = 1) {
      solution.metrics.push_back({name, std::clamp(value, 0.0, terms),
                                  is_exact_ ? std::optional(terms * error_) : std::nullopt});
    };
    add("user_miss", shares.missed);
    add("user_hit", 1 - shares.missed);
    double fetches = 0;
    for (std::size_t k = 0; k < caches_.size(); ++k) {
      add(cache_hit_name(k), shares.held[k]);
      fetches += caches_[k].delivery.value() * (1 - shares.held[k]);
      add_times(k, solution);
    }
    add("origin_load", fetches, caches_.size());
    if (traffic_.has_sizes()) {
      add("byte_miss", shares.missed_bytes / shares.bytes);
    }
    return solution;
  }

 private:
  /// Sums over the requests.
  struct Shares {
    double missed = 0;
    double bytes = 0;
    double missed_bytes = 0;
    std::vector<double> held;
  };

  FittedTable solved_alone(const Cache& cache) {
    if (!can_hit(traffic_, cache)) {
      return {.misses = AtNodes(traffic_.classes().size(), 1)};
    }
    if (!is_exact_) {
      return table_under_traffic(traffic_, cache);
    }
    ByClass misses =
        exact_lru_misses(traffic_, cache.capacity, traffic_.erasure_of(cache.expiry).idle);
    error_ = std::max(error_, misses.error);
    return {.misses = std::move(misses.values)};
  }

  Shares summed() {
    Shares shares{.held = std::vector<double>(caches_.size())};
    for (std::size_t j = 0; j < traffic_.classes().size(); ++j) {
      for (const TrafficClass::Size& size : traffic_.classes()[j].sizes) {
        const double share = traffic_.classes()[j].share * size.share;
        CacheList holders;
        for (std::size_t k = 0; k < caches_.size(); ++k) {
          if (traffic_.room_for(size) > caches_[k].capacity || !can_hit_[k]) {
            continue;
          }
          shares.held[k] += share * (1 - alone_[k].misses[j]);
          if (!is_twin(k)) {
            holders.push_back(k);
          }
        }
        const double missed = share * user_miss(holders, j);
        shares.missed += missed;
        shares.bytes += share * size.bytes;
        shares.missed_bytes += missed * size.bytes;
      }
    }
    return shares;
  }

  /// Whether cache k always holds what an earlier one does.
  bool is_twin(std::size_t k) const {
    return caches_[k].delivery == 1 && traits_of(caches_[k].policy).deterministic &&
           std::count(caches_.begin(), caches_.begin() + k, caches_[k]) > 0;
  }

  double answered_by(std::size_t k, std::size_t j) const {
    return caches_[k].delivery.value() * (1 - alone_[k].misses[j]);
  }

  /// For the contents of class j that only these caches can hold.
  double user_miss(CacheList holders, std::size_t j) {
    if (holders.empty()) {
      return 1;
    }
    // The path only has to show what the others add to the best cache.
    std::ranges::stable_sort(holders, std::greater(), [&](std::size_t k) {
      return caches_[k].delivery.value() * (1 - mean_miss(k));
    });
    const double alone = 1 - answered_by(holders.front(), j);
    if (holders.size() == 1 || is_exact_) {
      return alone;
    }
    if (!saved_.contains(holders)) {
      saved_[holders] = saved_by_others(traffic_, tables_of(holders));
    }
    return std::max(alone - saved_[holders][j], 0.0);
  }

  double mean_miss(std::size_t k) const {
    double miss = 0;
    for (std::size_t j = 0; j < traffic_.classes().size(); ++j) {
      miss += traffic_.classes()[j].share * alone_[k].misses[j];
    }
    return miss;
  }

  std::vector<LossyTable> tables_of(const CacheList& holders) const {
    std::vector<LossyTable> tables;
    for (const std::size_t k : holders) {
      tables.emplace_back(alone_[k].table, caches_[k].delivery.value(),
                          traffic_.erasure_of(caches_[k].expiry));
    }
    return tables;
  }

  void add_times(std::size_t k, Solution& solution) const {
    const FittedTable& fitted = alone_[k];
    for (std::size_t l = 0; l < fitted.loads.size() && std::isfinite(fitted.loads[l].length); ++l) {
      const StageList& list = fitted.table.lists[l];
      solution.characteristic_times.push_back(
          {k + 1, list.name, fitted.loads[l].length, list.time / caches_[k].delivery.value()});
    }
  }

  const Traffic& traffic_;
  const std::vector<Cache>& caches_;
  bool is_exact_;
  /// By cache.
  std::vector<bool> can_hit_;
  std::vector<FittedTable> alone_;
  double error_ = 0;
  /// By list of caches, what `saved_by_others` gave.
  std::map<CacheList, std::vector<double>> saved_;
};

}  // namespace

std::optional<Reference> by_traffic(const Problem<CacheSystem>& problem) {
  const auto& [system, options] = problem;
  const Traffic& traffic = *system.demand().traffic;
  require_long_run_in_doubles(options);
  const bool is_exact =
      options.method != Method::approximate && has_exact_lru_formula(traffic, system.caches());
  if (!is_exact && options.method == Method::formula) {
    throw Refused(format_message(
        "under fitted traffic, only lossless LRU caches with a capacity in objects and no time to "
        "live have a formula; leave out {} to approximate",
        Remedy{"method"}));
  }
  if (!is_exact && system.caches().size() > most_approximated_caches) {
    throw Refused(fmt::format("the approximation takes at most {} caches; use simulate",
                              most_approximated_caches));
  }
  Solution solution = TrafficAnswer(system, is_exact).solution();
  if (!is_exact) {
    solution.measured_errors = errors_under_traffic(traffic, system.caches());
  }
  solution.trace_gap = trace_gap_of(system);
  solution.measured_error = solution.trace_gap->largest;
  // No other start can be given.
  return Reference{.solution = std::move(solution), .on_start = OnStart::independent};
}

std::optional<double> longest_list_time(const Traffic& traffic, const Cache& cache) {
  if (!can_hit(traffic, cache)) {
    return 0;
  }
  try {
    double longest = 0;
    for (const StageList& list : table_under_traffic(traffic, cache).table.lists) {
      longest = std::max(longest, std::isinf(list.time) ? 0 : list.time);
    }
    return longest / cache.delivery.value();
  } catch (const Refused&) {
    return std::nullopt;
  } catch (const NoAnswer&) {
    return std::nullopt;
  }
}

}  // namespace cachechain
