#include "models/cache_state.hpp"

#include <fmt/format.h>

#include <algorithm>

#include <ranges>
#include "base/text.hpp"

namespace cachechain {
namespace {

std::string list_label(const MarkedList& list, std::size_t catalogue) {
  constexpr std::uint32_t most_primes = 3;
  std::vector<std::string> names;
  for (const auto& [content, mark] : list) {
    names.push_back(label_of(std::vector{content}, catalogue) +
                    (mark <= most_primes ? std::string(mark, '\'') : fmt::format("^{}", mark)));
  }
  return list.empty() ? "-" : joined(names, names[0][0] >= 'A' ? "" : "+");
}

/// Empty if all the lists are.
std::string lists_label(std::span<const MarkedList> lists, std::size_t catalogue) {
  while (!lists.empty() && lists.back().empty()) {
    lists = lists.first(lists.size() - 1);
  }
  std::vector<std::string> labels;
  for (const MarkedList& list : lists) {
    labels.push_back(list_label(list, catalogue));
  }
  return joined(labels, "/");
}

}  // namespace

CacheState CacheState::holding(std::span<const Content> contents) {
  CacheState state{.held = {MarkedList(contents.size())}};
  std::ranges::transform(contents, state.held[0].begin(),
                         [](Content content) { return Marked{content}; });
  return state;
}

bool CacheState::holds(Content content) const {
  return std::ranges::any_of(held, [&](const MarkedList& list) {
    return std::ranges::find(list, content, &Marked::content) != list.end();
  });
}

std::size_t CacheState::size() const {
  std::size_t count = 0;
  for (const MarkedList& list : held) {
    count += list.size();
  }
  return count;
}

std::vector<Content> CacheState::contents() const {
  std::vector<Content> all;
  all.reserve(size());
  for (const MarkedList& list : held) {
    std::ranges::transform(list, std::back_inserter(all), &Marked::content);
  }
  return all;
}

void CacheState::rename(const std::function<Content(Content)>& new_name) {
  for (std::vector<MarkedList>* lists : {&held, &ghosts}) {
    for (Marked& entry : *lists | std::views::join) {
      entry.content = new_name(entry.content);
    }
  }
}

std::string label_of(const CacheState& state, std::size_t catalogue) {
  std::string label = state.size() == 0 ? "-" : lists_label(state.held, catalogue);
  if (const std::string ghosts = lists_label(state.ghosts, catalogue); !ghosts.empty()) {
    label += "(" + ghosts + ")";
  }
  if (state.dial != 0) {
    label += fmt::format("@{}", state.dial);
  }
  if (const std::string memory = state.memory.text(); !memory.empty()) {
    label += "{" + one_line(memory) + "}";
  }
  return label;
}

Snapshot Snapshot::holding(const Placement& placement) {
  Snapshot snapshot;
  std::ranges::transform(placement, std::back_inserter(snapshot.caches), CacheState::holding);
  return snapshot;
}

Placement Snapshot::contents() const {
  Placement placement(caches.size());
  std::ranges::transform(caches, placement.begin(), &CacheState::contents);
  return placement;
}

}  // namespace cachechain
