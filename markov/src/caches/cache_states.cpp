#include "markov/caches/cache_states.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>

#include "base/memory_limit.hpp"
#include "base/task.hpp"
#include "base/text.hpp"

namespace cachechain {
namespace {

using DialWords = std::array<std::uint32_t, 2>;

// The number of lists, and for each its length and its entries.
void pack_lists(const std::vector<MarkedList>& lists, State& packed) {
  std::size_t count = lists.size();
  while (count > 0 && lists[count - 1].empty()) {
    --count;
  }
  packed.push_back(count);
  for (const MarkedList& list : std::span(lists).first(count)) {
    packed.push_back(list.size());
    for (const auto& [content, mark] : list) {
      packed.push_back(content);
      packed.push_back(mark);
    }
  }
}

std::vector<MarkedList> unpack_lists(State::const_iterator& at) {
  std::vector<MarkedList> lists(*at++);
  for (MarkedList& list : lists) {
    list.resize(*at++);
    for (auto& [content, mark] : list) {
      content = *at++;
      mark = *at++;
    }
  }
  return lists;
}

}  // namespace

StateId CacheStates::id_of(CacheState state) {
  if (!rule_.ordered() && !state.held.empty()) {
    std::ranges::sort(state.held[0]);
  }
  const auto [memory, is_new] = memory_numbers_.try_emplace(state.memory, memories_.size());
  if (is_new) {
    memories_.push_back(state.memory);
  }
  const auto dial = std::bit_cast<DialWords>(state.dial);
  packed_.assign({memory->second, dial[0], dial[1]});
  pack_lists(state.held, packed_);
  pack_lists(state.ghosts, packed_);
  unchecked_ += packed_.size();
  if (unchecked_ > 1 << 22) {
    unchecked_ = 0;
    // A memory is taken to be a few times the size of the contents that it goes with.
    require_memory(2 * table_.bytes() + memories_.size() * (200 + 20.0 * packed_.size()),
                   fmt::format("a cache with at least {} states", grouped(size())), "use simulate");
  }
  return table_.add(packed_);
}

CacheState CacheStates::operator[](StateId id) const {
  const State packed = table_[id];
  auto at = packed.begin() + 3;
  return {.held = unpack_lists(at),
          .ghosts = unpack_lists(at),
          .dial = std::bit_cast<double>(DialWords{packed[1], packed[2]}),
          .memory = memories_[packed[0]]};
}

std::string CacheStates::label(StateId id, std::size_t catalogue) const {
  const CacheState state = (*this)[id];
  const std::uint32_t memory = table_[id][0];
  const bool is_told_apart =
      memory_with_text_.try_emplace(state.memory.text(), memory).first->second == memory;
  return label_of(state, catalogue) + (is_told_apart ? "" : fmt::format("#{}", memory));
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
  if (step == &latest_ || step->moves.empty()) {
    work_out(id, content, *step);
  }
  return *step;
}

void CacheStates::work_out(StateId id, Content content, Step& step) {
  const auto known = [&](const Rational& probability) {
    const auto [chance, is_new] = chances_.try_emplace(probability);
    chance->second = is_new ? to_double(probability) : chance->second;
    return &*chance;
  };
  CacheState state = (*this)[id];
  step.hit = state.holds(content);
  step.moves.clear();
  for (auto& [next, probability] : rule_.after(std::move(state), content)) {
    const bool holds = next.holds(content);
    const StateId to = id_of(std::move(next));
    if (const auto same = std::ranges::find(step.moves, to, &Move::to); same != step.moves.end()) {
      same->chance = known(same->chance->first + probability);
    } else {
      step.moves.push_back({to, holds, known(probability)});
    }
  }
}

void CacheStates::for_each_start(std::size_t held, const std::vector<Content>& among,
                                 const std::function<void(StateId)>& visit) {
  const bool ordered = rule_.ordered();
  if (!ordered && held == among.size()) {
    visit(start_with(among));
    return;
  }
  std::vector<Content> listed;
  const std::function<void(std::size_t)> extend = [&](std::size_t from) {
    if (listed.size() == held) {
      visit(start_with(listed));
      advance_task(0);
      return;
    }
    const std::size_t still_needed = ordered ? 1 : held - listed.size();
    for (std::size_t at = from; at + still_needed <= among.size(); ++at) {
      if (!ordered || std::ranges::count(listed, among[at]) == 0) {
        listed.push_back(among[at]);
        extend(ordered ? 0 : at + 1);
        listed.pop_back();
      }
    }
  };
  extend(0);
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
