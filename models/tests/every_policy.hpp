#pragma once

#include "models/policy_facts.hpp"
#include "properties.hpp"

namespace cachechain {

using Held = std::vector<Content>;
using Outcomes = std::vector<OwnRule::Outcome>;

inline Held without(Held held, Content content) {
  std::erase(held, content);
  return held;
}

/// In a full cache the newest or the oldest makes room.
inline Held with_newest(const Held& held, Content content, std::size_t capacity,
                        bool newest_goes = false) {
  Held next = without(held, content);
  if (next.size() == capacity) {
    next.erase(newest_goes ? next.begin() : next.end() - 1);
  }
  next.insert(next.begin(), content);
  return next;
}

/// Keeps the first contents that come, for ever.
inline Policy hoarder() {
  const auto step = [](const Held& held, const RuleMemory&, Content content, std::size_t capacity) {
    Held next = held.size() < capacity ? with_newest(held, content, capacity) : held;
    std::ranges::sort(next);
    return Outcomes{{1, next}};
  };
  return policy_of({"hoarder", step, true});
}

/// Stores only what it has missed twice running. A hit does nothing, or may drop the content.
inline Policy doorkeeper() {
  const auto step = [](const Held& held, const RuleMemory& last_miss, Content content,
                       std::size_t capacity) {
    if (std::ranges::count(held, content) > 0) {
      return Outcomes{{{3, 4}, held, last_miss}, {{1, 4}, without(held, content), last_miss}};
    }
    return last_miss == content ? Outcomes{{1, with_newest(held, content, capacity)}}
                                : Outcomes{{1, held, content}};
  };
  return policy_of({"doorkeeper", step});
}

/// Its first request decides whether it is LRU or MRU for ever, which its contents do not show.
inline Policy two_faced() {
  const auto step = [](const Held& held, const RuleMemory& is_mru, Content content,
                       std::size_t capacity) {
    const Held next = with_newest(held, content, capacity, is_mru.value_or(false));
    return is_mru.empty() ? Outcomes{{{2, 3}, next, false}, {{1, 3}, next, true}}
                          : Outcomes{{1, next, is_mru}};
  };
  return policy_of({"two-faced", step});
}

/// One of each kind that has a chain, and rules that break what the shortcuts assume.
inline const std::vector<Policy>& every_policy() {
  static const std::vector<Policy> all = [] {
    std::vector<Policy> policies = typical_policies_with_chains();
    policies.insert(policies.end(), {hoarder(), doorkeeper(), two_faced()});
    return policies;
  }();
  return all;
}

/// Of the same kind, with any small parameter that it takes.
inline Policy any_like(Policy policy) {
  std::vector<Policy> alike{policy};
  for (const char* parameter : {":0", ":1/3", ":1", ":2", ":3", ":4"}) {
    try {
      alike.push_back(policy_named(std::string(facts_of(policy).kind) + parameter));
    } catch (const BadInput&) {
      // It is out of this kind's range.
    }
  }
  return alike[any_of(0, alike.size() - 1)];
}

/// A random system whose first cache is like this policy. The others are too, or are textbook ones.
inline CacheSystem any_system_with(Policy policy, std::size_t most_contents,
                                   std::size_t most_caches, std::size_t most_capacity = 2) {
  bool is_first = true;
  return any_system(most_contents, most_caches, most_capacity, [&] {
    return std::exchange(is_first, false) || any_of(0, 3) == 0 ? any_like(policy)
                                                               : any_textbook_policy();
  });
}

}  // namespace cachechain
