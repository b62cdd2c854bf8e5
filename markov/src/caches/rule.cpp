#include "markov/caches/rule.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "models/policy_facts.hpp"

namespace cachechain {

void require_finite_chain(Policy policy, std::string_view otherwise) {
  if (const PolicyFacts& facts = facts_of(policy); !facts.finite_form.empty()) {
    throw Refused(fmt::format("without a limit {} has no finite chain; write {}, or {}", facts.name,
                              facts.finite_form, otherwise));
  }
}

CacheRule::CacheRule(Policy policy, std::size_t capacity)
    : row_(rule_row_of(policy)),
      setup_{.capacity = std::min(capacity, boundless_capacity)},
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

RuleOutcomes CacheRule::after(CacheState state, Content content) {
  state.held.resize(std::max<std::size_t>(state.held.size(), 1));
  if (setup_.capacity == 0) {
    return {{std::move(state)}};
  }
  if (!own_) {
    RuleOutcomes outcomes = row_.after(std::move(state), content, setup_);
    std::erase_if(outcomes, [](const RuleOutcome& outcome) { return outcome.probability == 0; });
    return outcomes;
  }
  // Dividing by the sum turns three doubles nearest 1/3 into 1/3 again.
  RuleOutcomes outcomes;
  Rational total = 0;
  for (auto& [probability, next] : own_->after(state, content)) {
    outcomes.push_back({std::move(next), probability.text() == "1" ? 1 : exact(probability)});
    total += outcomes.back().probability;
  }
  std::ranges::for_each(outcomes, [&](RuleOutcome& outcome) { outcome.probability /= total; });
  return outcomes;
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
    RuleOutcomes outcomes = after(std::move(state), newest_first[left]);
    const auto stored = std::ranges::find_if(outcomes, [&](const RuleOutcome& outcome) {
      return outcome.state.holds(newest_first[left]);
    });
    if (stored == outcomes.end()) {
      return CacheState::holding(newest_first);
    }
    state = std::move(stored->state);
  }
  return state;
}

}  // namespace cachechain
