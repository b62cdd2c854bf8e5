#include "markov/caches/cache_states.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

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

void CacheStates::pack(const CacheState& state) {
  if (rule_.countable()) {
    packed_.clear();
    for (const MarkedList& list : state.held) {
      std::ranges::transform(list, std::back_inserter(packed_), &Marked::content);
    }
    if (!rule_.ordered()) {
      std::ranges::sort(packed_);
    }
    return;
  }
  std::uint32_t memory = 0;
  if (!state.memory.empty()) {
    memory = memory_numbers_.try_emplace(state.memory, memories_.size()).first->second;
    memories_.resize(std::max<std::size_t>(memories_.size(), memory + 1), state.memory);
  }
  const auto dial = std::bit_cast<DialWords>(state.dial);
  packed_.assign({memory, dial[0], dial[1]});
  pack_lists(state.held, packed_);
  pack_lists(state.ghosts, packed_);
}

StateId CacheStates::id_of(const CacheState& state) {
  pack(state);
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
  if (rule_.countable()) {
    return CacheState::holding(packed);
  }
  auto at = packed.begin() + 3;
  return {.held = unpack_lists(at),
          .ghosts = unpack_lists(at),
          .dial = std::bit_cast<double>(DialWords{packed[1], packed[2]}),
          .memory = memories_[packed[0]]};
}

std::string CacheStates::label(StateId id, std::size_t catalogue) const {
  const CacheState state = (*this)[id];
  const std::uint32_t memory = state.memory.empty() ? 0 : memory_numbers_.at(state.memory);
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

const CacheStates::Chance* CacheStates::chance_of(const Rational& probability) {
  if (last_chance_ == nullptr || last_chance_->first != probability) {
    const auto [chance, is_new] = chances_.try_emplace(probability);
    chance->second = is_new ? to_double(probability) : chance->second;
    last_chance_ = &*chance;
  }
  return last_chance_;
}

void CacheStates::work_out(StateId id, Content content, Step& step) {
  if (std::exchange(unpacked_id_, id) != id) {
    unpacked_ = (*this)[id];
  }
  step.hit = unpacked_.holds(content);
  step.moves.clear();
  changed_ = unpacked_;
  const auto take = [&](const CacheState& next, const Rational& probability) {
    if (probability.is_zero()) {
      return;
    }
    const StateId to = id_of(next);
    if (const auto same = std::ranges::find(step.moves, to, &Move::to); same != step.moves.end()) {
      same->chance = chance_of(same->chance->first + probability);
    } else {
      step.moves.push_back({to, next.holds(content), chance_of(probability)});
    }
  };
  rule_.for_each_outcome(changed_, content, std::ref(take));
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
