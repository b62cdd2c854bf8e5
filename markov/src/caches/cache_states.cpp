#include "markov/caches/cache_states.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

#include <numeric>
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

// Each as its first content and its count, with neighbours joined.
void pack_runs(std::vector<Run>& runs, State& packed) {
  std::ranges::sort(runs, {}, &Run::first);
  packed.clear();
  for (const Run& run : runs) {
    if (!packed.empty() && packed.end()[-2] + packed.back() == run.first) {
      packed.back() += run.count;
    } else if (run.count > 0) {
      packed.insert(packed.end(), {run.first, run.count});
    }
  }
}

const Run* run_with(std::span<const Run> rising, Content content) {
  const auto found = std::ranges::upper_bound(rising, content, {}, &Run::end);
  return found != rising.end() && found->first <= content ? &*found : nullptr;
}

/// One of the runs must have the content. They are then no longer in order.
void cut_out(Content content, std::vector<Run>& rising) {
  Run& around = rising[run_with(rising, content) - rising.data()];
  const Run after{content + 1, around.end() - content - 1};
  around.count = content - around.first;
  rising.push_back(after);
}

}  // namespace

void CacheStates::pack(const CacheState& state) {
  if (rule_.countable()) {
    packed_.clear();
    for (const MarkedList& list : state.held) {
      std::ranges::transform(list, std::back_inserter(packed_), &Marked::content);
    }
    if (!rule_.ordered()) {
      changed_runs_.resize(packed_.size());
      std::ranges::transform(packed_, changed_runs_.begin(),
                             [](Content content) { return Run{content}; });
      pack_runs(changed_runs_, packed_);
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
  return add_packed();
}

StateId CacheStates::add_packed() {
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
  if (!rule_.ordered()) {
    std::vector<Content> held;
    for (std::size_t at = 0; at < packed.size(); at += 2) {
      held.resize(held.size() + packed[at + 1]);
      std::iota(held.end() - packed[at + 1], held.end(), packed[at]);
    }
    return CacheState::holding(held);
  }
  if (rule_.countable()) {
    return CacheState::holding(packed);
  }
  auto at = packed.begin() + 3;
  return {.held = unpack_lists(at),
          .ghosts = unpack_lists(at),
          .dial = std::bit_cast<double>(DialWords{packed[1], packed[2]}),
          .memory = memories_[packed[0]]};
}

template <class Visit>
void CacheStates::for_each_packed_name(bool ghosts_too, Visit visit) {
  if (rule_.countable()) {
    std::ranges::for_each(packed_, visit);
    return;
  }
  auto at = packed_.begin() + 3;
  for (int kinds = ghosts_too ? 2 : 1; kinds > 0; --kinds) {
    for (std::uint32_t lists = *at++; lists > 0; --lists) {
      for (std::uint32_t entries = *at++; entries > 0; --entries, at += 2) {
        visit(*at);
      }
    }
  }
}

bool CacheStates::holds(StateId id, Content content) {
  if (!rule_.ordered()) {
    list_named(id, runs_);
    return run_with(runs_, content) != nullptr;
  }
  table_.read(id, packed_);
  bool found = false;
  for_each_packed_name(false, [&](Content held) { found |= held == content; });
  return found;
}

void CacheStates::list_named(StateId id, std::vector<Run>& named) {
  table_.read(id, packed_);
  named.clear();
  if (rule_.ordered()) {
    for_each_packed_name(true, [&](Content content) { named.push_back({content}); });
    return;
  }
  for (std::size_t at = 0; at < packed_.size(); at += 2) {
    named.push_back({packed_[at], packed_[at + 1]});
  }
}

StateId CacheStates::with_named(StateId id, std::vector<Run>& named) {
  if (rule_.ordered()) {
    table_.read(id, packed_);
    auto next = named.begin();
    for_each_packed_name(true, [&](Content& content) { content = next++->first; });
  } else {
    pack_runs(named, packed_);
  }
  return add_packed();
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

const CacheStates::Step& CacheStates::step_among(StateId id, Content content,
                                                 std::span<const Run> alike) {
  latest_.hit = holds(id, content);
  latest_.moves.clear();
  if (latest_.hit || !rule_.evicts_evenly() || rule_.capacity() == 0) {
    latest_.moves.push_back({id, latest_.hit, chance_of(1)});
    return latest_;
  }
  std::size_t held = 0;
  std::ranges::for_each(runs_, [&](const Run& run) { held += run.count; });
  if (held < rule_.capacity()) {
    runs_.push_back({content});
    latest_.moves.push_back({with_named(id, runs_), true, chance_of(1)});
    return latest_;
  }
  for (const Run& victims : alike) {
    if (run_with(runs_, victims.first) != nullptr) {
      changed_runs_ = runs_;
      cut_out(victims.first, changed_runs_);
      changed_runs_.push_back({content});
      const Chance*& share = shares_[victims.count];
      share = share != nullptr ? share : chance_of(Rational(victims.count) / held);
      latest_.moves.push_back({with_named(id, changed_runs_), true, share});
    }
  }
  return latest_;
}

StateId CacheStates::erased(StateId id, Content content) {
  if (!holds(id, content)) {
    return id;
  }
  if (!rule_.ordered()) {
    cut_out(content, runs_);
    return with_named(id, runs_);
  }
  changed_ = (*this)[id];
  rule_.erase(changed_, content);
  return id_of(changed_);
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
  changed_ = unpacked_;
  step.hit = changed_.holds(content);
  step.moves.clear();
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
  if (!ordered && held == among.size() && !has_sizes()) {
    visit(start_with(among));
    return;
  }
  std::vector<Content> listed;
  std::uint64_t room = rule_.capacity();
  const std::function<void(std::size_t)> extend = [&](std::size_t from) {
    if (listed.size() == held) {
      visit(start_with(listed));
      advance_task(0);
      return;
    }
    const std::size_t still_needed = ordered ? 1 : held - listed.size();
    for (std::size_t at = from; at + still_needed <= among.size(); ++at) {
      const std::uint64_t size = rule_.setup().size(among[at]);
      if (size <= room && (!ordered || std::ranges::count(listed, among[at]) == 0)) {
        listed.push_back(among[at]);
        room -= size;
        extend(ordered ? 0 : at + 1);
        room += size;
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
