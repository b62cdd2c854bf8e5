#include "markov/caches/cache_states.hpp"

#include <cmath>

#include "base/task.hpp"

namespace cachechain {

StateId CacheStates::id_of(Tuple held) {
  if (!rule_.ordered) {
    std::ranges::sort(held);
  }
  return table_.add(held);
}

const CacheStates::Step& CacheStates::step(StateId id, Content content) {
  constexpr std::size_t most_remembered = 1 << 18;
  Step* step = &latest_;
  if (id < most_remembered) {
    remembered_.resize(std::max<std::size_t>(remembered_.size(), id + 1));
    std::vector<Step>& known = remembered_[id];
    if (content >= known.size() && remembered_steps_ + content < most_remembered) {
      remembered_steps_ += content + 1 - known.size();
      known.resize(content + 1);
    }
    step = content < known.size() ? &known[content] : step;
  }
  if (step == &latest_ || step->next.empty()) {
    const Tuple held = table_[id];
    *step = {.hit = contains(held, content)};
    for (Tuple& next :
         capacity_ == 0 ? std::vector<Tuple>{held} : rule_.after(held, content, capacity_)) {
      step->next.push_back(id_of(std::move(next)));
    }
  }
  return *step;
}

std::vector<StateId> CacheStates::full_states(const std::vector<Content>& among) {
  std::vector<StateId> found;
  Tuple prefix;
  if (!rule_.ordered && capacity_ == among.size()) {
    return {id_of(among)};
  }
  extend(prefix, among, 0, found);
  return found;
}

void CacheStates::extend(Tuple& prefix, const std::vector<Content>& among, std::size_t from,
                         std::vector<StateId>& found) {
  if (prefix.size() == capacity_) {
    found.push_back(id_of(prefix));
    advance_task(0);
    return;
  }
  const std::size_t still_needed = rule_.ordered ? 1 : capacity_ - prefix.size();
  for (std::size_t at = from; at + still_needed <= among.size(); ++at) {
    if (!rule_.ordered || !contains(prefix, among[at])) {
      prefix.push_back(among[at]);
      extend(prefix, among, rule_.ordered ? 0 : at + 1, found);
      prefix.pop_back();
    }
  }
}

double arrangements(Policy policy, std::size_t held, std::size_t contents) {
  const bool ordered = rule_of(policy).ordered;
  const std::size_t factors = ordered ? held : std::min(held, contents - held);
  double count = 1;
  for (std::size_t i = 0; i < factors && std::isfinite(count); ++i) {
    count = count * static_cast<double>(contents - i) / (ordered ? 1 : i + 1.0);
  }
  return count;
}

std::vector<Content> requested_contents(const Popularity& popularity) {
  std::vector<Content> requested;
  for (Content content = 0; content < popularity.size(); ++content) {
    if (popularity[content] > 0) {
      requested.push_back(content);
    }
  }
  return requested;
}

}  // namespace cachechain
