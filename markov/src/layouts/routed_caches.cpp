#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "base/memory_limit.hpp"
#include "base/sum.hpp"
#include "base/task.hpp"
#include "base/text.hpp"
#include "markov/quantity.hpp"
#include "models/cache_structure.hpp"
#include "models/exact_popularity.hpp"
#include "models/policy_facts.hpp"
#include "models/shards.hpp"
#include "models/traffic/trace_gap.hpp"
#include "src/approximation/layout_errors.hpp"
#include "src/methods/methods.hpp"
#include "src/workloads/content_metrics.hpp"

// Under routing each request goes to one cache, so each cache is solved alone by whatever method
// suits it. A metric is then the mean of the caches' own, weighted by their shares.

namespace cachechain {
namespace {

struct SolvedPart {
  std::size_t cache = 0;
  Quantity share{0.0, 0};
  Quantity byte_share{0.0, 0};
  /// As `RoutedCache::contents`.
  std::vector<Content> contents;
  Reference reference;
};

/// By cache, its shares of the requests and of the bytes. It is empty if those are no fractions, or
/// would take long to find.
std::vector<std::pair<Rational, Rational>> exact_shares(const CacheSystem& system,
                                                        const SolveOptions& options) {
  constexpr std::size_t most_contents_for_free_fractions = 100;
  const std::size_t caches = system.caches().size();
  if (!is_sharded(system) || !system.demand().has_catalogue()) {
    return {caches, {Rational(1) / caches, Rational(1) / caches}};
  }
  if (!options.fractions &&
      (system.contents() > most_contents_for_free_fractions || !system.popularity().weight(0))) {
    return {};
  }
  const std::vector<Rational> q = exact_probabilities(system.popularity());
  std::vector<std::pair<Rational, Rational>> shares(caches);
  Rational mean_size = 0;
  for (Content content = 0; content < q.size(); ++content) {
    shares[content % caches].first += q[content];
    shares[content % caches].second += q[content] * system.demand().size_of(content);
    mean_size += q[content] * system.demand().size_of(content);
  }
  for (auto& [share, byte_share] : shares) {
    byte_share /= mean_size;
  }
  return shares;
}

/// Fitted traffic was solved as if the requests for the other replicas were lost. This takes those
/// requests out of the metrics again.
void count_own_requests(std::size_t caches, Solution& solution) {
  const Quantity one(1);
  const Quantity factor{Rational(caches)};
  for (Value& metric : solution.metrics) {
    if (metric.name.ends_with("_miss")) {
      metric = as_probability(one - factor * (one - quantity_of(metric))).named(metric.name);
    } else if (metric.name != cache_hit_name(0)) {
      metric = (factor * quantity_of(metric)).named(metric.name);
    }
  }
}

std::vector<SolvedPart> solve_parts(const CacheSystem& system, SolveOptions options) {
  const std::size_t caches = system.caches().size();
  const std::vector<std::pair<Rational, Rational>> known = exact_shares(system, options);
  // The other half is for the shares and the sums.
  options.tolerance /= 2;
  std::vector<SolvedPart> parts;
  Task task(counted(caches, "cache"), caches, true);
  for (std::size_t k = 0; k < caches; ++k) {
    task.reach(k, caches);
    if (repeats_routed_cache(system, k)) {
      parts.push_back(parts.back());
      parts.back().cache = k;
      continue;
    }
    std::optional<RoutedCache> routed =
        routed_cache(system, k, known.empty() ? std::nullopt : std::optional(known[k].first));
    if (!routed) {
      continue;
    }
    SolvedPart& part =
        parts.emplace_back(SolvedPart{.cache = k,
                                      .contents = std::move(routed->contents),
                                      .reference = reference_for(routed->system, options)});
    if (known.empty()) {
      const double rounding = 2 * system.popularity().relative_error() + 8 * roundoff;
      part.share = {routed->share, rounding * routed->share};
      part.byte_share = {routed->byte_share, rounding * routed->byte_share};
      // The cache's request rate was rounded, so what follows from it is no exact fraction.
      std::ranges::for_each(part.reference.solution.metrics,
                            [](Value& metric) { metric.fraction.clear(); });
    } else {
      part.share = Quantity(known[k].first);
      part.byte_share = Quantity(known[k].second);
    }
    if (system.demand().traffic && system.routing() == Routing::random) {
      count_own_requests(caches, part.reference.solution);
    }
  }
  return parts;
}

/// `of_part` has each part's metrics. One that some part lacks is left out.
Named<Value> weighted_metrics(const std::vector<SolvedPart>& parts,
                              const std::vector<Named<Value>>& of_part) {
  Named<Value> metrics;
  const auto add_own_hits = [&] {
    for (std::size_t p = 0; p < parts.size(); ++p) {
      if (const Value* hit = of_part[p].find(cache_hit_name(0))) {
        metrics.push_back(*hit);
        metrics.back().name = cache_hit_name(parts[p].cache);
      }
    }
  };
  const auto longest =
      std::ranges::max_element(of_part, {}, [](const auto& own) { return own.size(); });
  for (const std::string& name : names_in(*longest)) {
    if (name == cache_hit_name(0)) {
      add_own_hits();
    } else if (std::ranges::all_of(
                   of_part, [&](const Named<Value>& own) { return own.find(name) != nullptr; })) {
      Quantity mean;
      for (std::size_t p = 0; p < parts.size(); ++p) {
        mean = mean + (name == "byte_miss" ? parts[p].byte_share : parts[p].share) *
                          quantity_of(of_part[p][name]);
      }
      metrics.push_back((name == "response_time" ? mean : as_probability(mean)).named(name));
    }
  }
  return metrics;
}

/// The errors are weighted as the metrics are. An exact part brings its bounds.
std::map<std::string, double> weighted_errors(const std::vector<SolvedPart>& parts) {
  std::vector<Named<Value>> of_part;
  for (const SolvedPart& part : parts) {
    const Solution& own = part.reference.solution;
    Named<Value>& errors = of_part.emplace_back();
    for (const Value& metric : own.metrics) {
      if (own.exact || own.measured_errors.contains(metric.name)) {
        errors.push_back({metric.name, own.exact ? metric.error.value_or(0)
                                                 : own.measured_errors.at(metric.name)});
      }
    }
  }
  std::map<std::string, double> errors;
  for (const Value& error : weighted_metrics(parts, of_part)) {
    errors[error.name] = stated_error(error.value);
  }
  return errors;
}

/// A content has a cache's hit probability only if it is routed there.
Table routed_content_table(const CacheSystem& system, const std::vector<SolvedPart>& parts) {
  constexpr double bytes_per_cell = 100;
  const std::size_t caches = system.caches().size();
  require_memory(bytes_per_cell * system.contents() * (3 + caches), "a table of this size",
                 "use fewer contents");
  Table table = table_of_contents(system);
  add_hit_column(system, 0, table, [](Content /*any*/) { return 0.0; });
  for (std::size_t k = 0; k < caches; ++k) {
    table.columns.push_back(cache_hit_name(k));
  }
  std::ranges::for_each(table.rows, [&](auto& row) { row.resize(table.columns.size()); });
  constexpr std::size_t user_hit = 2;
  for (const SolvedPart& part : parts) {
    const auto& rows = part.reference.solution.tables.front().rows;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (const auto* hit = std::get_if<double>(&rows[i][user_hit])) {
        auto& row = table.rows[part.contents.empty() ? i : part.contents[i]];
        std::get<double>(row[user_hit]) += *hit / (part.contents.empty() ? caches : 1);
        row[user_hit + 1 + part.cache] = rows[i].back();
      }
    }
  }
  return table;
}

/// A part's cache as its own system numbers the contents.
Snapshot snapshot_of_part(const Snapshot& whole, const SolvedPart& part) {
  const auto own_name = [&](Content content) -> Content {
    return part.contents.empty()
               ? content
               : std::ranges::find(part.contents, content) - part.contents.begin();
  };
  Snapshot own{.caches = {whole.caches[part.cache]}};
  own.caches.front().rename(own_name);
  if (!whole.rest.empty()) {
    own.rest = {whole.rest[part.cache]};
    std::ranges::transform(own.rest.front(), own.rest.front().begin(), own_name);
  }
  return own;
}

Fate fate_of_parts(const std::vector<SolvedPart>& parts, const Snapshot& snapshot) {
  std::vector<Named<Value>> of_part;
  for (const SolvedPart& part : parts) {
    const Fate own =
        part.reference.fate_of ? part.reference.fate_of(snapshot_of_part(snapshot, part)) : Fate();
    if (own.kind != Fate::Kind::settled) {
      return {.kind = own.kind};
    }
    of_part.push_back(own.metrics.empty() ? part.reference.solution.metrics : own.metrics);
  }
  return {.metrics = weighted_metrics(parts, of_part)};
}

/// All of a part's solution but its metrics, its errors and its table.
void absorb_part(const SolvedPart& part, bool keeps_rate, Solution& solution) {
  const Solution& own = part.reference.solution;
  solution.exact &= own.exact;
  solution.outside_assumptions |= own.outside_assumptions;
  solution.merged_contents |= own.merged_contents;
  if (own.states) {
    solution.method = "chain";
    solution.states = std::max(solution.states, own.states);
  }
  for (CharacteristicTime time : own.characteristic_times) {
    time.cache = part.cache + 1;
    time.time /= keeps_rate ? 1 : part.share.value;
    solution.characteristic_times.push_back(time);
  }
  std::ranges::for_each(own.notes,
                        [&](const std::string& note) { add_once(solution.notes, note); });
  if (!own.classes.empty()) {
    solution.notes.push_back(fmt::format(
        "From this start cache {} ends in one of {}, and the values are the mean over them.",
        part.cache + 1, counted(own.classes.size(), "closed class")));
  }
}

}  // namespace

bool caches_are_separate(const Problem<CacheSystem>& problem) {
  const auto& [system, options] = problem;
  if (!system.features().has(Feature::routing) || options.all_starts || options.after) {
    return false;
  }
  if (!is_sharded(system)) {
    return !system.delays();
  }
  // A shard alone numbers its contents anew.
  return std::ranges::all_of(
      system.caches(), [](const Cache& cache) { return facts_of(cache.policy).ignores_names(); });
}

std::optional<Reference> by_routed_caches(const Problem<CacheSystem>& problem) {
  const auto& [system, options] = problem;
  std::vector<SolvedPart> parts = solve_parts(system, options);
  Reference reference{.solution = {.method = "formula"}, .on_start = OnStart::independent};
  Solution& solution = reference.solution;
  std::vector<Named<Value>> of_part;
  for (const SolvedPart& part : parts) {
    absorb_part(part, system.demand().traffic && !is_sharded(system), solution);
    of_part.push_back(part.reference.solution.metrics);
    reference.on_start = std::max(reference.on_start, part.reference.on_start);
  }
  solution.metrics = weighted_metrics(parts, of_part);
  if (!solution.exact) {
    mark_as_approximate(solution);
    solution.states.reset();
    solution.measured_errors = weighted_errors(parts);
    if (const auto main = solution.measured_errors.find(solution.metrics.front().name);
        main != solution.measured_errors.end()) {
      solution.measured_error = main->second;
    }
  }
  if (system.demand().traffic) {
    solution.trace_gap = trace_gap_of(system);
    solution.measured_error = solution.trace_gap->largest;
  }
  if (options.per_content) {
    solution.tables = {routed_content_table(system, parts)};
  }
  if (std::ranges::any_of(
          parts, [](const SolvedPart& part) { return part.reference.fate_of != nullptr; })) {
    reference.fate_of = std::bind_front(fate_of_parts, std::move(parts));
  }
  return reference;
}

}  // namespace cachechain
