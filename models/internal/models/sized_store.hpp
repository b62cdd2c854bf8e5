#pragma once

#include <memory>

#include "cachechain/models/cache.hpp"
#include "cachechain/models/requests.hpp"
#include "models/cache_state.hpp"
#include "models/slot_index.hpp"
#include "models/workload.hpp"

namespace cachechain {

/// A cache whose contents have sizes and can be erased. A miss evicts by the policy's rule until
/// the content fits. A content larger than the cache is not stored and evicts nothing, and a hit
/// leaves the stored size as it was.
class SizedStore {
 public:
  /// What became of a request.
  struct Served {
    bool hit = false;
    /// Where the content was found or stored; `no_slot` if neither.
    Slot slot = no_slot;
  };

  virtual ~SizedStore() = default;

  /// Call this before using contents up to `catalogue` − 1.
  virtual void allow_for(std::size_t catalogue) = 0;

  /// `no_slot` unless the content is held. It keeps that slot until it leaves.
  virtual Slot slot_of(Content content) const = 0;
  virtual Served request(Content content, std::uint64_t size) = 0;
  /// `request` for each content, with 1 in `hits` for a hit and 0 for a miss.
  virtual void request_many(std::span<const Content> contents, std::span<const Bytes> sizes,
                            std::span<std::uint8_t> hits) = 0;
  /// Stores a content that is not held as a miss would, but not as a request. Returns its slot.
  virtual Slot store(Content content, std::uint64_t size) = 0;
  /// The same for a content of the start, which fits and which no admission rule may refuse.
  virtual Slot place(Content content, std::uint64_t size) = 0;
  /// Removes the slot's content if it is held, and leaves no ghost of it.
  virtual void erase(Slot slot) = 0;

  /// A hint that the content will soon be looked for.
  virtual void prefetch(Content content) const = 0;

  virtual CacheState state() const = 0;
  /// Roughly the memory that it takes now.
  virtual double bytes() const = 0;
};

/// An empty cache. `seed` decides what the policy leaves to chance. Throws Refused for a user's own
/// rule.
std::unique_ptr<SizedStore> make_sized_store(Policy policy, std::uint64_t capacity,
                                             std::uint64_t seed);

}  // namespace cachechain
