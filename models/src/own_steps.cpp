#include "models/own_steps.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <ranges>

#include "base/sum.hpp"
#include "base/text.hpp"

namespace cachechain {
namespace {

using Given = std::vector<OwnRule::Outcome>;

/// Leaves room for probabilities such as 1/3 that are given as doubles.
constexpr double sum_tolerance = 1e-12;
/// A rule is asked twice, to see that it is pure: at each of its first steps, and then at some.
constexpr std::uint64_t first_steps_repeated = 4096;
constexpr std::uint64_t later_steps_per_repeat = 16;

/// Empty if there is none. `known` is in rising order.
std::string fault_in_contents(std::vector<Content> held, const std::vector<Content>& known,
                              std::uint64_t capacity) {
  std::ranges::sort(held);
  if (const auto twice = std::ranges::adjacent_find(held); twice != held.end()) {
    return fmt::format("holds content {} twice", *twice);
  }
  if (held.size() > capacity) {
    return fmt::format("holds {} contents, more than the capacity", held.size());
  }
  const auto stray = std::ranges::find_if(
      held, [&](Content content) { return !std::ranges::binary_search(known, content); });
  return stray == held.end()
             ? ""
             : fmt::format("holds content {}, which was neither held nor requested", *stray);
}

std::string fault_in(const Given& outcomes, std::vector<Content> known, std::uint64_t capacity) {
  std::ranges::sort(known);
  Sum total;
  for (const auto& [probability, held, memory] : outcomes) {
    if (probability.value() < 0) {
      return "gives the negative probability " + probability.text();
    }
    total += probability.value();
    if (std::string fault = probability.value() > 0 ? fault_in_contents(held, known, capacity) : "";
        !fault.empty()) {
      return fault;
    }
  }
  return std::abs(total.value() - 1) <= sum_tolerance
             ? ""
             : fmt::format("gives probabilities that sum to {}, not 1", total.value());
}

bool are_alike(const OwnRule::Outcome& a, const OwnRule::Outcome& b) {
  return a.probability.value() == b.probability.value() && a.held == b.held && a.memory == b.memory;
}

// The contents in play pass their names on in a ring. A rule may sort what it holds, so the order
// is not compared.
bool survives_renaming(const OwnRule& rule, std::vector<Content> known, const RuleMemory& memory,
                       std::uint64_t capacity, Given given) {
  std::vector<Content> ring = known;
  std::ranges::sort(ring);
  ring.erase(std::ranges::unique(ring).begin(), ring.end());
  const auto rename = [&](Content& content) {
    content = ring[(std::ranges::upper_bound(ring, content) - ring.begin()) % ring.size()];
  };
  std::ranges::for_each(known, rename);
  Given renamed = rule.step({known.begin(), known.end() - 1}, memory, known.back(), capacity);
  for (OwnRule::Outcome& outcome : given) {
    std::ranges::for_each(outcome.held, rename);
    std::ranges::sort(outcome.held);
  }
  std::ranges::for_each(renamed, std::ranges::sort, &OwnRule::Outcome::held);
  return std::ranges::is_permutation(given, renamed, are_alike);
}

}  // namespace

std::vector<OwnSteps::Outcome> OwnSteps::after(const CacheState& state, Content content) {
  if (capacity_ == 0) {
    return {{1, state}};
  }
  const std::vector<Content> held = state.contents();
  const Given given = rule_.step(held, state.memory, content, capacity_);
  std::vector<Content> known = held;
  known.push_back(content);
  std::string fault = fault_in(given, known, capacity_);
  std::vector<Outcome> outcomes;
  for (const auto& [probability, next, memory] : given) {
    if (probability.value() > 0) {
      outcomes.push_back({probability, CacheState::holding(next)});
      outcomes.back().state.memory = memory;
    }
  }
  if (fault.empty() && rule_.deterministic && outcomes.size() > 1) {
    fault = fmt::format("is said to be deterministic, but gives {} outcomes", outcomes.size());
  }
  ++calls_;
  const bool repeats = calls_ <= first_steps_repeated || calls_ % later_steps_per_repeat == 0;
  if (fault.empty() && repeats &&
      !std::ranges::is_permutation(given, rule_.step(held, state.memory, content, capacity_),
                                   are_alike)) {
    fault =
        "gives two different answers to one question; it must keep all that it knows in its "
        "memory, and list its outcomes instead of drawing one";
  }
  if (fault.empty() && repeats && rule_.ignores_names &&
      !survives_renaming(rule_, known, state.memory, capacity_, given)) {
    fault = "is said to ignore names, but behaves differently when the contents are renamed";
  }
  if (!fault.empty()) {
    constexpr std::size_t most_shown = 12;
    throw BadInput(fmt::format(
        "with ({}{}) held, content {} requested and capacity {}, the rule {} {}",
        fmt::join(held | std::views::take(most_shown), ", "),
        held.size() > most_shown ? ", ..." : "", content, capacity_, in_quotes(rule_.name), fault));
  }
  return outcomes;
}

CacheState OwnSteps::start_with(std::span<const Content> newest_first) {
  CacheState state = CacheState::holding({});
  for (std::size_t left = newest_first.size(); left-- > 0;) {
    std::vector<Outcome> outcomes = after(state, newest_first[left]);
    const auto keeps_all = std::ranges::find_if(
        outcomes, [&](const Outcome& outcome) { return outcome.state.size() > state.size(); });
    if (keeps_all != outcomes.end()) {
      state = std::move(keeps_all->state);
    } else {
      state.held[0].insert(state.held[0].begin(), {newest_first[left]});
    }
  }
  return state;
}

}  // namespace cachechain
