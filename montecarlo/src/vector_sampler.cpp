#include <algorithm>
#include <array>

#include "montecarlo/src/cache_setup.hpp"
#include "montecarlo/src/sampler.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "montecarlo/src/vector_sampler.cpp"
#include <hwy/foreach_target.h>
// The order matters: foreach_target.h includes this file once for each instruction set.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace cachechain::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<std::uint64_t, sampler_lanes>;
using Words = hn::Vec<Tag>;
using Mask = hn::Mask<Tag>;

/// One word for each lane, in memory: some targets' vectors cannot be members or array elements.
struct alignas(64) Stored {
  std::array<std::uint64_t, sampler_lanes> lane{};
};

HWY_INLINE Words load(const Stored& from) { return hn::Load(Tag(), from.lane.data()); }
HWY_INLINE void store(Words words, Stored& to) { hn::Store(words, Tag(), to.lane.data()); }
HWY_INLINE Words splat(std::uint64_t word) { return hn::Set(Tag(), word); }
HWY_INLINE void count_where(Mask mask, Stored& count) {
  store(hn::Sub(load(count), hn::VecFromMask(Tag(), mask)), count);
}

/// The product of the low halves.
HWY_INLINE Words times(Words a, std::uint32_t b) {
#if HWY_TARGET == HWY_SCALAR
  return splat((hn::GetLane(a) & 0xFFFFFFFF) * b);
#else
  const hn::Repartition<std::uint32_t, Tag> halves;
  return hn::MulEven(hn::BitCast(halves, a), hn::Set(halves, b));
#endif
}

/// For words below 2^63, which every target can compare.
HWY_INLINE Mask below(Words a, Words b) {
  const hn::RebindToSigned<Tag> with_sign;
  return hn::RebindMask(Tag(), hn::Lt(hn::BitCast(with_sign, a), hn::BitCast(with_sign, b)));
}

template <int First, int Second>
HWY_INLINE void mix(Words& a, Words& b, Words& c, Words& d) {
  a = hn::Add(a, b);
  b = hn::Xor(hn::RotateRight<64 - First>(b), a);
  c = hn::Add(c, d);
  d = hn::Xor(hn::RotateRight<64 - Second>(d), c);
}

/// A `Stream` in each lane. Random123 has no vector form; a test holds this one to it.
class LaneStream {
 public:
  void set_key(std::size_t lane, const StreamKey& key) {
    keys_[4].lane[lane] = 0x1BD11BDAA9FC1A22;
    for (std::size_t i = 0; i < 4; ++i) {
      keys_[i].lane[lane] = key[i];
      keys_[4].lane[lane] ^= key[i];
    }
  }

  /// Makes words 4 · block to 4 · block + 3.
  HWY_INLINE void generate(std::uint64_t block) {
    static_assert(Stream::rounds == 13);
    Words a = hn::Add(load(keys_[0]), splat(block));
    Words b = load(keys_[1]);
    Words c = load(keys_[2]);
    Words d = load(keys_[3]);
    first_rounds(a, b, c, d);
    add_key(1, a, b, c, d);
    mix<25, 33>(a, b, c, d);
    mix<46, 12>(a, d, c, b);
    mix<58, 22>(a, b, c, d);
    mix<32, 32>(a, d, c, b);
    add_key(2, a, b, c, d);
    first_rounds(a, b, c, d);
    add_key(3, a, b, c, d);
    mix<25, 33>(a, b, c, d);
    store(a, words_[0]);
    store(b, words_[1]);
    store(c, words_[2]);
    store(d, words_[3]);
  }

  HWY_INLINE Words word(std::uint64_t n) const { return load(words_[n % 4]); }

 private:
  static HWY_INLINE void first_rounds(Words& a, Words& b, Words& c, Words& d) {
    mix<14, 16>(a, b, c, d);
    mix<52, 57>(a, d, c, b);
    mix<23, 40>(a, b, c, d);
    mix<5, 37>(a, d, c, b);
  }

  HWY_INLINE void add_key(std::size_t turn, Words& a, Words& b, Words& c, Words& d) const {
    a = hn::Add(a, load(keys_[turn % 5]));
    b = hn::Add(b, load(keys_[(turn + 1) % 5]));
    c = hn::Add(c, load(keys_[(turn + 2) % 5]));
    d = hn::Add(d, hn::Add(load(keys_[(turn + 3) % 5]), splat(turn)));
  }

  std::array<Stored, 5> keys_;
  std::array<Stored, 4> words_;
};

/// One cache in each lane, as slots that are all compared with the request.
class LaneCache {
 public:
  LaneCache(const Cache& cache, std::size_t slots)
      : policy_(cache.policy),
        threshold_(delivery_threshold(cache)),
        draws_(needs_words(cache)),
        slots_(slots) {}

  // Random keeps the scalar store's slot numbers, oldest first; the others are newest first.
  void start(std::size_t lane, std::vector<Content> held, const StreamKey& key) {
    stream_.set_key(lane, key);
    filled_.lane[lane] = held.size();
    if (policy_ == Policy::random) {
      std::ranges::reverse(held);
    }
    for (std::size_t slot = 0; slot < slots_.size(); ++slot) {
      slots_[slot].lane[lane] = slot < held.size() ? held[slot] : vacant;
    }
  }

  std::vector<Content> contents(std::size_t lane) const {
    std::vector<Content> held;
    for (const Stored& slot : slots_) {
      if (slot.lane[lane] != vacant) {
        held.push_back(slot.lane[lane]);
      }
    }
    if (policy_ == Policy::random) {
      std::ranges::reverse(held);
    }
    return held;
  }

  HWY_INLINE void generate(std::uint64_t block) {
    if (draws_) {
      stream_.generate(block);
    }
  }

  /// Returns the lanes in which the cache answers.
  HWY_INLINE Mask request(std::uint64_t n, Words content, Stored& fetches) {
    const Words word = stream_.word(n);
    const Mask reached = below(hn::ShiftRight<32>(word), splat(threshold_));
    Mask held = hn::FirstN(Tag(), 0);
    if (policy_ == Policy::lru) {
      Words incoming = content;
      for (Stored& slot : slots_) {
        const Words old = load(slot);
        store(hn::IfThenElse(hn::AndNot(held, reached), incoming, old), slot);
        held = hn::Or(held, hn::Eq(old, content));
        incoming = old;
      }
    } else {
      for (const Stored& slot : slots_) {
        held = hn::Or(held, hn::Eq(load(slot), content));
      }
      insert(hn::AndNot(held, reached), content, word);
    }
    count_where(held, holds);
    count_where(hn::AndNot(held, reached), fetches);
    return hn::And(held, reached);
  }

  Stored holds;

 private:
  static constexpr std::uint64_t vacant = ~std::uint64_t{0};

  HWY_INLINE void insert(Mask missed, Words content, Words word) {
    if (policy_ == Policy::fifo) {
      for (Stored& slot : slots_) {
        const Words old = load(slot);
        store(hn::IfThenElse(missed, content, old), slot);
        content = old;
      }
    } else if (policy_ == Policy::random) {
      const Mask has_room = below(load(filled_), splat(slots_.size()));
      const Words victim =
          hn::IfThenElse(has_room, load(filled_), hn::ShiftRight<32>(times(word, slots_.size())));
      count_where(hn::And(missed, has_room), filled_);
      for (std::size_t slot = 0; slot < slots_.size(); ++slot) {
        const Mask here = hn::And(missed, hn::Eq(victim, splat(slot)));
        store(hn::IfThenElse(here, content, load(slots_[slot])), slots_[slot]);
      }
    }
  }

  LaneStream stream_;
  Stored filled_;
  Policy policy_;
  std::uint64_t threshold_;
  bool draws_;
  std::vector<Stored> slots_;
};

class LaneSampler {
 public:
  LaneSampler(const CacheSystem& system, const AliasTable& table, std::uint64_t seed,
              std::uint64_t first)
      : table_(table) {
    for (std::size_t k = 0; k < system.caches().size(); ++k) {
      caches_.emplace_back(system.caches()[k], system.slots(k));
    }
    for (std::size_t lane = 0; lane < hn::Lanes(Tag()); ++lane) {
      const Streams streams{seed, first + lane};
      const Placement start = draw_start(system, streams);
      requests_.set_key(lane, streams.key(Purpose::requests));
      for (std::size_t k = 0; k < caches_.size(); ++k) {
        caches_[k].start(lane, start[k], streams.key(Purpose::caches, k));
      }
    }
  }

  /// Requests `begin` to `end`, counted afresh.
  void run(std::uint64_t begin, std::uint64_t end) {
    user_hits_ = fetches_ = {};
    for (LaneCache& cache : caches_) {
      cache.holds = {};
    }
    for (std::uint64_t n = begin; n < end; ++n) {
      if (n % 4 == 0) {
        requests_.generate(n / 4);
        for (LaneCache& cache : caches_) {
          cache.generate(n / 4);
        }
      }
      const Words content = content_of(requests_.word(n));
      Mask answered = hn::FirstN(Tag(), 0);
      for (LaneCache& cache : caches_) {
        answered = hn::Or(answered, cache.request(n, content, fetches_));
      }
      count_where(answered, user_hits_);
    }
  }

  Placement contents(std::size_t lane) const {
    Placement placement;
    for (const LaneCache& cache : caches_) {
      placement.push_back(cache.contents(lane));
    }
    return placement;
  }

  CacheTally tally(std::size_t lane, std::uint64_t requests) const {
    CacheTally tally{requests, user_hits_.lane[lane], fetches_.lane[lane]};
    for (const LaneCache& cache : caches_) {
      tally.held.push_back(cache.holds.lane[lane]);
    }
    return tally;
  }

 private:
  HWY_INLINE Words content_of(Words word) const {
    const Words low_half = splat(0xFFFFFFFF);
    const Words position = hn::Add(times(hn::ShiftRight<32>(word), table_.size()),
                                   hn::ShiftRight<32>(times(word, table_.size())));
    const Words column = hn::ShiftRight<32>(position);
    const Words entry =
        hn::GatherIndex(Tag(), table_.entries(), hn::BitCast(hn::RebindToSigned<Tag>(), column));
    return hn::IfThenElse(below(hn::And(position, low_half), hn::And(entry, low_half)), column,
                          hn::ShiftRight<32>(entry));
  }

  LaneStream requests_;
  Stored user_hits_;
  Stored fetches_;
  const AliasTable& table_;
  std::vector<LaneCache> caches_;
};

void run_lanes(const CacheSystem& system, const AliasTable& requests, const RunOrder& order,
               std::uint64_t first, std::span<Replication> replications) {
  for (std::size_t done = 0; done < replications.size(); done += hn::Lanes(Tag())) {
    const std::size_t used = std::min(hn::Lanes(Tag()), replications.size() - done);
    LaneSampler sampler(system, requests, order.seed, first + done);
    sampler.run(0, order.warmup);
    std::array<bool, sampler_lanes> cold{};
    for (std::size_t lane = 0; lane < used; ++lane) {
      cold[lane] = is_cold(system, sampler.contents(lane));
    }
    sampler.run(order.warmup, order.warmup + order.requests);
    for (std::size_t lane = 0; lane < used; ++lane) {
      Replication& replication = replications[done + lane] =
          sampler.tally(lane, order.requests).report();
      replication.cold = cold[lane];
      if (order.keep_end_state) {
        replication.end_state = sampler.contents(lane);
      }
    }
  }
}

}  // namespace
}  // namespace cachechain::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cachechain {

HWY_EXPORT(run_lanes);

bool fits_in_lanes(const CacheSystem& system) {
  constexpr std::array in_lanes{Policy::lru, Policy::fifo, Policy::random, Policy::fixed};
  std::size_t largest = 0;
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    largest = std::max(largest, system.slots(k));
    if (std::ranges::count(in_lanes, system.caches()[k].policy) == 0) {
      return false;
    }
  }
  return largest <= 24;
}

void sample_in_lanes(const CacheSystem& system, const AliasTable& requests, const RunOrder& order,
                     std::uint64_t first, std::span<Replication> replications) {
  HWY_DYNAMIC_DISPATCH(run_lanes)(system, requests, order, first, replications);
}

}  // namespace cachechain
#endif
