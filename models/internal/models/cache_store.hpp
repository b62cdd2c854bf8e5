#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "cachechain/models/cache.hpp"
#include "cachechain/models/popularity.hpp"

namespace cachechain {

/// A cache as the simulators drive it: constant time per step, and memory in proportion to its
/// capacity. A `draw` is 32 uniform bits, which only a policy that chooses at random reads.
class CacheStore {
 public:
  virtual ~CacheStore() = default;

  /// Whether the content is held. Changes nothing.
  virtual bool holds(Content content) const = 0;
  /// Whether the content is held; if so, the policy takes its step for a hit.
  virtual bool find(Content content) = 0;
  /// The policy's step for a miss. The content must be absent.
  virtual void insert(Content content, std::uint32_t draw) = 0;

  /// A hint that the content will soon be looked for.
  virtual void prefetch(Content content) const = 0;

  /// `find`, then `insert` on a miss.
  bool request(Content content, std::uint32_t draw) {
    const bool hit = find(content);
    if (!hit) {
      insert(content, draw);
    }
    return hit;
  }

  /// `request` for each i that `reached`, and `holds` for the others; the answers go to `held`.
  virtual void request_many(std::span<const Content> contents,
                            std::span<const std::uint8_t> reached,
                            std::span<const std::uint32_t> draws, std::span<std::uint8_t> held) = 0;

  virtual std::size_t size() const = 0;
  /// Newest first, for the policies that keep an order.
  virtual std::vector<Content> contents() const = 0;
};

/// A cache for contents below `catalogue`, which holds `start` (newest first).
std::unique_ptr<CacheStore> make_store(Policy policy, std::size_t capacity, std::size_t catalogue,
                                       std::span<const Content> start = {});

/// The most memory that such a cache takes.
double store_bytes(std::size_t capacity, std::size_t catalogue);

}  // namespace cachechain
