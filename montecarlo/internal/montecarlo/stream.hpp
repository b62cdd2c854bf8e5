#pragma once

#include <array>
#include <cmath>
#include <cstdint>

namespace cachechain {

/// What a stream's numbers decide. Each purpose has its own stream, so alternatives that differ in
/// policy or capacity still see the same requests.
enum class Purpose : std::uint32_t {
  requests,
  caches,
  start,
  request_times,
  losses,
  delays,
  behaviour,
  decisions,
  layout,
  invalidations,
  lifetimes,
  routing,
  sampling,
};

/// Keeps the engines' streams apart, so that they check each other independently.
enum class StreamFamily : std::uint32_t { sampler, events, proxy, audit, exercise };

using StreamKey = std::array<std::uint64_t, 4>;

/// Threefry-4x64 with 13 rounds (Salmon, Moraes, Dror and Shaw, 2011), from Random123. Number n is
/// a function of the key and n alone, so streams with different keys never overlap.
class Stream {
 public:
  using result_type = std::uint64_t;
  static constexpr int rounds = 13;

  explicit Stream(const StreamKey& key) : key_(key) {}

  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return ~result_type{0}; }

  result_type operator()() {
    if (next_ == buffer_.size()) {
      refill();
    }
    return buffer_[next_++];
  }

  std::uint32_t bits() { return static_cast<std::uint32_t>((*this)()); }
  /// In [0, 1).
  double uniform() { return static_cast<double>((*this)() >> 11) * 0x1p-53; }
  /// With mean 1.
  double exponential() { return -std::log(1 - uniform()); }
  bool chance(double probability) { return uniform() < probability; }
  std::uint32_t below(std::uint32_t count) { return scaled((*this)(), count) >> 32; }

  /// word / 2^64 · count, with 32 bits after the point.
  static std::uint64_t scaled(std::uint64_t word, std::uint64_t count) {
    return (word >> 32) * count + (((word & 0xFFFFFFFF) * count) >> 32);
  }

 private:
  void refill();

  StreamKey key_;
  std::uint64_t block_ = 0;
  std::array<std::uint64_t, 64> buffer_{};
  std::size_t next_ = buffer_.size();
};

/// All the streams of one replication.
struct Streams {
  std::uint64_t seed = 0;
  std::uint64_t replication = 0;
  StreamFamily family = StreamFamily::sampler;

  StreamKey key(Purpose purpose, std::uint64_t index = 0) const {
    return {seed, replication,
            static_cast<std::uint64_t>(family) << 32 | static_cast<std::uint64_t>(purpose), index};
  }
  Stream operator()(Purpose purpose, std::uint64_t index = 0) const {
    return Stream(key(purpose, index));
  }
};

}  // namespace cachechain
