#include "markov/caches/rule.hpp"

#include <algorithm>
#include <numeric>

#include <utility>
#include "base/messages.hpp"
#include "models/policy_facts.hpp"
#include "models/workload.hpp"
#include "src/caches/list_steps.hpp"

namespace cachechain {

void require_finite_chain(Policy policy, const Message& otherwise) {
  if (const PolicyFacts& facts = facts_of(policy); !facts.has_chain()) {
    throw Refused(facts.why_no_chain + otherwise);
  }
}

std::uint64_t RuleSetup::used(const MarkedList& list) const {
  if (!size_of) {
    return list.size();
  }
  std::uint64_t sum = 0;
  for (const Marked& entry : list) {
    sum += size_of(entry.content);
  }
  return sum;
}

bool RuleSetup::has_room(const CacheState& state, Content content) const {
  std::uint64_t needed = size(content);
  for (const MarkedList& list : state.held) {
    needed += used(list);
  }
  return needed <= capacity;
}

CacheRule::CacheRule(Policy policy, std::uint64_t capacity, SizeOf size_of)
    : row_(rule_row_of(policy)),
      setup_{
          .capacity = std::min<std::uint64_t>(capacity, size_of ? most_bytes : boundless_capacity),
          .size_of = std::move(size_of)},
      countable_(traits_of(policy).countable) {
  const PolicyFacts& facts = facts_of(policy);
  if (facts.parameter) {
    setup_.parameter = exact(*facts.parameter);
    setup_.count = static_cast<std::size_t>(facts.parameter->value());
  }
  if (facts.own) {
    own_.emplace(*facts.own, setup_.capacity);
  }
}

void CacheRule::for_each_outcome(CacheState& state, Content content, const TakeOutcome& take) {
  state.held.resize(std::max<std::size_t>(state.held.size(), 1));
  if (setup_.size(content) > setup_.capacity) {
    take(state, certain_);
  } else if (row_.step != nullptr) {
    row_.step(state, content, setup_);
    take(state, certain_);
  } else if (row_.after != nullptr) {
    row_.after(state, content, setup_, take);
  } else {
    // Dividing by the sum turns three doubles nearest 1/3 into 1/3 again.
    const std::vector<OwnSteps::Outcome> outcomes = own_->after(state, content);
    std::vector<Rational> shares(outcomes.size(), certain_);
    if (outcomes.size() > 1) {
      std::ranges::transform(outcomes, shares.begin(), exact, &OwnSteps::Outcome::probability);
    }
    const Rational total = std::accumulate(shares.begin(), shares.end(), Rational(0));
    for (std::size_t i = 0; i < outcomes.size(); ++i) {
      take(outcomes[i].state, shares[i] / total);
    }
  }
}

void CacheRule::erase(CacheState& state, Content content) const {
  if (row_.erase != nullptr) {
    row_.erase(state, content);
    return;
  }
  for (MarkedList& list : state.held) {
    take_out(list, content);
  }
}

CacheState CacheRule::start_with(std::span<const Content> newest_first) {
  if (own_) {
    return own_->start_with(newest_first);
  }
  if (countable_) {
    return CacheState::holding(newest_first);
  }
  CacheState state;
  for (std::size_t left = newest_first.size(); left-- > 0;) {
    std::optional<CacheState> stored;
    for_each_outcome(state, newest_first[left],
                     [&](const CacheState& next, const Rational& chance) {
                       if (!stored && chance != 0 && next.holds(newest_first[left])) {
                         stored = next;
                       }
                     });
    if (!stored) {
      return CacheState::holding(newest_first);
    }
    state = std::move(*stored);
  }
  return state;
}

}  // namespace cachechain
