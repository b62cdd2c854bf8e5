#pragma once

#include <compare>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include <functional>
#include "cachechain/models/rule_memory.hpp"
#include "cachechain/models/start.hpp"

namespace cachechain {

struct Marked {
  Content content = 0;
  /// A bit or a count; 0 for a content that was just inserted.
  std::uint32_t mark = 0;

  auto operator<=>(const Marked&) const = default;
};

/// Newest first.
using MarkedList = std::vector<Marked>;

/// All that one cache is between requests. It is the one form in which the stores and the exact
/// rules meet; docs/policies.md says what each policy keeps where. Empty lists at the end of `held`
/// or `ghosts` mean nothing.
struct CacheState {
  std::vector<MarkedList> held;
  /// Ids that are remembered but not held.
  std::vector<MarkedList> ghosts;
  /// SIEVE's hand, ARC's target, or 1 once s3fifo-v1 has evicted.
  double dial = 0;
  RuleMemory memory;

  /// One list, without marks.
  static CacheState holding(std::span<const Content> contents);

  bool holds(Content content) const;
  std::size_t size() const;
  /// Of all the lists that are held, in their order.
  std::vector<Content> contents() const;
  /// In all its lists, but not in its memory.
  void rename(const std::function<Content(Content)>& new_name);

  bool operator==(const CacheState&) const = default;
};

/// As "A'B/C(D)@1".
std::string label_of(const CacheState& state, std::size_t catalogue);

/// Where a run has got to.
struct Snapshot {
  std::vector<CacheState> caches;
  /// Whatever else its system has, in that system's own numbers.
  Placement rest;

  /// Of caches that have no state but their contents.
  static Snapshot holding(const Placement& placement);
  Placement contents() const;

  bool operator==(const Snapshot&) const = default;
};

}  // namespace cachechain
