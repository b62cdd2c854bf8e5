#include "src/audit/stream/stream_checks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "base/parallel.hpp"
#include "base/task.hpp"
#include "base/text.hpp"
#include "models/cache_store.hpp"
#include "models/policy_facts.hpp"
#include "src/audit/stream/state_filter.hpp"
#include "src/statistical_tests.hpp"

namespace cachechain {
namespace {

using Hits = std::vector<std::uint8_t>;
constexpr std::size_t never = SIZE_MAX;

/// Our store's answers. With `until_difference` they end soon after one differs from the program's.
Hits answers_of(const Standard& standard, const StreamCase& one, std::uint64_t replica,
                bool until_difference = false) {
  constexpr std::size_t batch = 512;
  const std::unique_ptr<CacheStore> store =
      make_store(standard.policy, standard.capacity, one.contents);
  const bool draws_nothing = traits_of(standard.policy).deterministic;
  const Hits reached(batch, 1);
  std::vector<std::uint32_t> draws(batch);
  Stream random = one.streams(Purpose::decisions, replica);
  Hits hits;
  Pace pace(0);
  for (bool goes_on = true; goes_on && hits.size() < one.trace.size(); pace.step(batch)) {
    const std::size_t from = hits.size();
    const std::size_t count = std::min(batch, one.trace.size() - from);
    std::generate_n(draws.begin(), draws_nothing ? 0 : count, [&] { return random.bits(); });
    hits.resize(from + count);
    store->request_many(std::span(one.trace).subspan(from, count), std::span(reached).first(count),
                        std::span(draws).first(count), std::span(hits).subspan(from));
    goes_on =
        !until_difference || std::equal(hits.begin() + from, hits.end(), one.hits.begin() + from);
  }
  return hits;
}

/// Cuts the answers into equal parts, and gives the miss ratio of each.
std::vector<double> miss_ratios(std::span<const std::uint8_t> hits, std::size_t parts) {
  std::vector<double> ratios(parts);
  for (std::size_t i = 0; i < parts; ++i) {
    const std::size_t from = hits.size() * i / parts;
    const std::size_t to = hits.size() * (i + 1) / parts;
    ratios[i] = 1.0 * std::count(hits.begin() + from, hits.begin() + to, 0) / (to - from);
  }
  return ratios;
}

// A content that hits was held ever since its last request.
std::size_t most_held_until(const StreamCase& one, std::size_t end) {
  std::vector<std::size_t> last(one.contents, never);
  std::vector<std::int8_t> change(end);
  for (std::size_t at = 0; at < end; ++at) {
    if (const std::size_t before = std::exchange(last[one.trace[at]], at);
        one.hits[at] != 0 && before != never) {
      ++change[before];
      --change[at];
    }
  }
  std::int64_t held = 0;
  std::int64_t most = 0;
  for (const std::int8_t step : change) {
    most = std::max(most, held += step);
  }
  return most;
}

// No cache hits on a new content. One that always admits loses a content only to a later miss, and
// only once it is full.
std::optional<std::size_t> first_unfounded_answer(const StreamCase& one, std::size_t capacity,
                                                  bool always_admits) {
  std::vector<std::size_t> misses_by_then(one.contents, never);
  std::size_t misses = 0;
  for (std::size_t at = 0; at < one.trace.size(); ++at) {
    std::size_t& before = misses_by_then[one.trace[at]];
    const bool is_sure =
        always_admits && capacity > 0 && before != never && misses <= std::max(before, capacity);
    if (one.hits[at] != 0 ? before == never : is_sure) {
      return at;
    }
    before = misses += one.hits[at] != 0 ? 0 : 1;
  }
  return std::nullopt;
}

std::optional<std::size_t> first_impossible_answer(const Standard& standard,
                                                   const StreamCase& one) {
  const std::optional<std::size_t> unfounded =
      first_unfounded_answer(one, standard.capacity, traits_of(standard.policy).always_admits);
  std::size_t overfull = unfounded.value_or(one.trace.size());
  if (most_held_until(one, overfull) <= standard.capacity) {
    return unfounded;
  }
  for (std::size_t sound = 0; overfull - sound > 1;) {
    const std::size_t middle = std::midpoint(sound, overfull);
    (most_held_until(one, middle) > standard.capacity ? overfull : sound) = middle;
  }
  return overfull - 1;
}

/// A long run is judged in parts, so that a late fault is not diluted.
std::size_t parts_of(const StreamCase& one) {
  return one.kind == StreamCase::Kind::long_run ? 1 + one.trace.size() / 120'000 : 1;
}

Check worst_part(std::size_t parts, const std::function<Check(std::size_t)>& check_part) {
  std::vector<Check> checks;
  for (std::size_t part = 0; part < parts; ++part) {
    checks.push_back(check_part(part));
    checks.back().runs = parts > 1 ? fmt::format("part {} of {}", part + 1, parts) : "";
  }
  return std::ranges::min(checks, {}, [](const Check& check) {
    return std::pair(check.p_value, -std::abs(check.value - check.exact));
  });
}

// Policies whose gains and losses cancel in the miss ratio still differ in how often they answer as
// LRU would.
Check compare_ratios(const Standard& standard, const StreamCase& one, double level) {
  constexpr std::size_t replicas = 16;
  const std::size_t parts = parts_of(one);
  const Hits of_lru = answers_of({Policy::lru, standard.capacity}, one, 0);
  using Ratios = std::array<std::vector<double>, 2>;
  const auto ratios_of = [&](const Hits& hits) {
    Hits alike(hits.size());
    std::ranges::transform(hits, of_lru, alike.begin(), std::equal_to());
    return Ratios{miss_ratios(hits, parts), miss_ratios(alike, parts)};
  };
  std::vector<Ratios> ours(replicas);
  parallel_for(replicas, parts > 1 ? 0 : 1, [&](std::size_t replica) {
    ours[replica] = ratios_of(answers_of(standard, one, replica));
  });
  const Ratios theirs = ratios_of(one.hits);
  const auto compare = [&](std::size_t kind, const char* metric) {
    return worst_part(parts, [&](std::size_t part) {
      std::vector<double> values(replicas);
      std::ranges::transform(ours, values.begin(),
                             [&](const Ratios& all) { return all.at(kind)[part]; });
      Check check{.metric = metric, .value = theirs.at(kind)[part]};
      test_as_one_more(values, 1.0 * one.trace.size() / parts, level / parts / 2, check);
      return check;
    });
  };
  Check unlike = compare(1, "share of answers unlike lru's");
  return unlike.pass ? compare(0, "miss_ratio") : unlike;
}

// Under Random a content outlives m evictions with probability (1 − 1/C)^m, whatever is requested.
// A slot that is never evicted hardly moves a large cache's ratios, but it shows here.
Check check_longest_stay(const StreamCase& one, std::size_t capacity, double level) {
  std::vector<std::size_t> stored_at(one.contents);
  std::size_t misses = 0;
  std::size_t longest = 0;
  for (std::size_t at = 0; at < one.trace.size(); ++at) {
    if (one.hits[at] == 0) {
      stored_at[one.trace[at]] = std::max(++misses, capacity);
    } else if (misses > capacity) {
      longest = std::max(longest, misses - stored_at[one.trace[at]]);
    }
  }
  const double p_value = std::min(1.0, one.trace.size() * std::pow(1 - 1.0 / capacity, longest));
  return {.metric = "most evictions outlived",
          .test = "union bound",
          .exact = capacity * std::log1p(misses),
          .value = static_cast<double>(longest),
          .p_value = p_value,
          .pass = p_value >= level};
}

Check named_for(const StreamCase& one, Check check) {
  check.engine = "program";
  check.variant = one.label();
  return check;
}

}  // namespace

void require_answers(const Hits& hits, std::size_t requests) {
  if (hits.size() != requests || std::ranges::any_of(hits, [](auto hit) { return hit > 1; })) {
    throw ProgramFailed(fmt::format("the cache gave {} for {}, where each needs a 1 or a 0",
                                    counted(hits.size(), "answer"), counted(requests, "request")));
  }
}

Check exact_check(const Hits& hits, std::optional<std::size_t> wrong) {
  Check check{.metric = "miss_ratio", .test = "exact match"};
  check.engine = "program";
  if (!wrong) {
    check.exact = check.value = miss_ratios(hits, 1).front();
    return check;
  }
  check.metric = "hit";
  check.runs = "request " + grouped(*wrong + 1);
  check.value = hits[*wrong];
  check.exact = 1 - check.value;
  check.p_value = 0;
  check.pass = false;
  return check;
}

std::optional<std::size_t> first_wrong_answer(const Standard& standard, const StreamCase& one) {
  if (traits_of(standard.policy).deterministic) {
    const Hits ours = answers_of(standard, one, 0, true);
    const std::size_t at = std::ranges::mismatch(ours, one.hits).in1 - ours.begin();
    return at < ours.size() ? std::optional(at) : std::nullopt;
  }
  return one.kind == StreamCase::Kind::probe
             ? follow_probe(standard.policy, standard.capacity, one, 0.5).impossible
             : first_impossible_answer(standard, one);
}

bool has_every_hit_of(const Standard& standard, const StreamCase& one) {
  return std::ranges::equal(answers_of(standard, one, 0), one.hits, std::less_equal());
}

bool hits_on_new_id(const StreamCase& one) {
  return first_unfounded_answer(one, 0, false).has_value();
}

std::size_t most_held(const StreamCase& one) { return most_held_until(one, one.trace.size()); }

Check check_stream(const Standard& standard, const StreamCase& one, double level) {
  const bool deterministic = traits_of(standard.policy).deterministic;
  if (!deterministic && one.kind == StreamCase::Kind::probe) {
    const ProbeFinding finding = follow_probe(standard.policy, standard.capacity, one, level);
    return named_for(
        one, finding.impossible ? exact_check(one.hits, finding.impossible) : finding.check);
  }
  if (const std::optional<std::size_t> at = first_wrong_answer(standard, one)) {
    return named_for(one, exact_check(one.hits, at));
  }
  if (standard.policy == Policy::random && standard.capacity > 1) {
    if (const Check stay = check_longest_stay(one, standard.capacity, level / 10); !stay.pass) {
      return named_for(one, stay);
    }
  }
  if (!deterministic) {
    return named_for(one, compare_ratios(standard, one, 0.9 * level));
  }
  return named_for(one, exact_check(one.hits, std::nullopt));
}

Check check_closeness(const Standard& standard, const StreamCase& one, double within,
                      double level) {
  if (const std::optional<std::size_t> at = first_unfounded_answer(one, 0, false)) {
    return named_for(one, exact_check(one.hits, at));
  }
  const std::size_t parts = parts_of(one);
  const std::size_t batches = std::min<std::size_t>(20, one.trace.size());
  const std::vector<double> ours = miss_ratios(answers_of(standard, one, 0), parts * batches);
  const std::vector<double> theirs = miss_ratios(one.hits, parts * batches);
  return named_for(one, worst_part(parts, [&](std::size_t part) {
                     const auto slice = [&](const std::vector<double>& all) {
                       return std::vector(all.begin() + part * batches,
                                          all.begin() + (part + 1) * batches);
                     };
                     Check check{.metric = "miss_ratio"};
                     test_mean({.values = slice(theirs),
                                .exact = slice(ours),
                                .allowance = within,
                                .trials = 1.0 * one.trace.size() / parts},
                               level / parts, check);
                     return check;
                   }));
}

}  // namespace cachechain
