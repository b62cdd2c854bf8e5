#pragma once

#include <cstdint>
#include <initializer_list>

namespace cachechain {

/// The ways in which a system can differ from the plain one, whose requests are independent, take
/// no time and ask for contents of one size, which leave a cache only by eviction.
enum class Feature {
  delays,
  sizes,
  invalidations,
  expiry,
  /// The requests follow models that were fitted to traces.
  traffic,
  /// The requests are those of a recorded trace.
  trace,
  /// Each request is sent to one of several caches, and not to all of them.
  routing,
  /// A miss waits for a fetch, as `SlowOrigin` describes.
  slow_origin
};

class Features {
 public:
  constexpr Features(std::initializer_list<Feature> features = {}) {
    for (const Feature feature : features) {
      add(feature);
    }
  }

  constexpr void add(Feature feature) { bits_ |= 1U << static_cast<int>(feature); }
  constexpr void add(Features others) { bits_ |= others.bits_; }
  constexpr Features with(Features others) const {
    others.add(*this);
    return others;
  }
  constexpr bool has(Feature feature) const { return covers({feature}); }
  constexpr bool covers(Features others) const { return (others.bits_ & ~bits_) == 0; }

 private:
  std::uint32_t bits_ = 0;
};

/// An amount of room. A plain integer always counts contents.
struct Bytes {
  std::uint64_t count = 0;

  bool operator==(const Bytes&) const = default;
};

}  // namespace cachechain
