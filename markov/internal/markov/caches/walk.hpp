#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "cachechain/models/cache_system.hpp"

namespace cachechain {

/// All that single requests can do to a few small caches, for following them one request at a time.
/// A chain's matrix adds these outcomes up, and merges the positions that are mirror images.
struct Walk {
  /// What a request does at one cache.
  enum class Event : std::uint8_t { lost, hit, miss };

  struct Outcome {
    Content content = 0;
    /// One for each cache.
    std::vector<Event> events;
    double probability = 0;
    /// A place in `positions`.
    std::size_t to = 0;
  };
  struct HeldContents {
    /// In the order of the policy's lists, each with its newest content first.
    std::vector<Content> contents;
    /// As the chain's labels write this cache's state, with any marks and ghosts.
    std::string label;
  };
  struct Position {
    /// The label of the chain's state that stands for it.
    std::string state;
    std::vector<HeldContents> caches;
    std::vector<Outcome> outcomes;
  };

  /// The name of each content.
  std::vector<std::string> contents;
  std::vector<Position> positions;
  /// The system's own start. None if that is drawn at random or is not among the positions, as
  /// empty caches are not.
  std::optional<std::size_t> start;
};

/// From every start with full caches. Refuses a system with any feature, or with more than a few
/// thousand outcomes.
Walk walk_of(const CacheSystem& system);

}  // namespace cachechain
