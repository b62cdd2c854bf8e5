#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "cachechain/models/cache.hpp"
#include "cachechain/models/popularity.hpp"
#include "models/cache_state.hpp"

namespace cachechain {

/// A cache of contents of one size, as the simulators drive it: constant time per step on average,
/// and memory in proportion to its capacity. A `draw` is 32 uniform bits, which only a policy that
/// chooses at random reads. The policy acts once for each message: in `find` on a hit, and else in
/// `insert` or `request`.
class CacheStore {
 public:
  explicit CacheStore(bool draws_on_hits = false) : draws_on_hits_(draws_on_hits) {}
  virtual ~CacheStore() = default;

  /// Whether the content is held. Changes nothing.
  virtual bool holds(Content content) const = 0;
  /// Whether the content is held. If so the policy takes its step for a hit, and if not nothing
  /// changes. It takes `draws.bits()` only if the policy leaves hits to chance.
  template <class Draws>
  bool find(Content content, Draws& draws) {
    return step_if_held(content, draws_on_hits_ ? draws.bits() : 0);
  }
  /// The policy's step for a miss, and whether that stored the content. It must be absent.
  virtual bool insert(Content content, std::uint32_t draw) = 0;
  /// The policy's step for a hit or a miss, and whether it was a hit.
  virtual bool request(Content content, std::uint32_t draw) = 0;
  /// `request` for each i that `reached`, and `holds` for the others; the answers go to `held`.
  virtual void request_many(std::span<const Content> contents,
                            std::span<const std::uint8_t> reached,
                            std::span<const std::uint32_t> draws, std::span<std::uint8_t> held) = 0;

  /// A hint that the content will soon be looked for.
  virtual void prefetch(Content content) const = 0;

  virtual std::size_t size() const = 0;
  virtual CacheState state() const = 0;

  /// The same cache in the same state, for a larger catalogue. This one is used up.
  virtual std::unique_ptr<CacheStore> grown(std::size_t catalogue) && = 0;

 private:
  virtual bool step_if_held(Content content, std::uint32_t draw) = 0;

  bool draws_on_hits_;
};

/// A cache for contents below `catalogue`, into which `start` (newest first) was just inserted.
std::unique_ptr<CacheStore> make_store(Policy policy, std::uint64_t capacity, std::size_t catalogue,
                                       std::span<const Content> start = {});

/// While the result lasts, a new store of a user's rule knows the steps that earlier ones took.
std::shared_ptr<void> keep_known_steps(Policy policy);

/// The most memory that a store takes.
double store_bytes(Policy policy, std::uint64_t capacity, std::size_t catalogue);

}  // namespace cachechain
