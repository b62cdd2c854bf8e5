#include <algorithm>
#include <array>

#include "montecarlo/cache_setup.hpp"
#include "montecarlo/sampler.hpp"

// Vectors whose length is known only at run time cannot be members of a struct, and SSE's hold only
// two lanes.
#define HWY_DISABLED_TARGETS \
  (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV | HWY_SSSE3 | HWY_SSE4)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "src/vector_sampler.cpp"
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

/// One word for each lane, in memory.
struct alignas(64) Stored {
  std::array<std::uint64_t, sampler_lanes> lane{};
};

HWY_INLINE Words load(const Stored& from) { return hn::Load(Tag(), from.lane.data()); }
HWY_INLINE void store(Words words, Stored& to) { hn::Store(words, Tag(), to.lane.data()); }
HWY_INLINE Words splat(std::uint64_t word) { return hn::Set(Tag(), word); }
HWY_INLINE Words plus_one_where(Mask mask, Words count) {
  return hn::IfThenElse(mask, hn::Add(count, splat(1)), count);
}

/// Each stage takes this many requests in turn, which keeps its state in registers.
constexpr std::size_t batch = 32;
using Batch = std::array<Stored, batch>;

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

/// Threefry's four words. Each round waits for the one before, so several blocks go side by side.
struct Block {
  Words a, b, c, d;
};
using Blocks = std::array<Block, HWY_MAX_BYTES >= 64 ? 4 : 2>;

template <int Left>
HWY_INLINE void mix(Words& sum, Words& rotated) {
  sum = hn::Add(sum, rotated);
  rotated = hn::Xor(hn::RotateRight<64 - Left>(rotated), sum);
}

template <bool Odd, int First, int Second>
HWY_INLINE void threefry_round(Blocks& blocks) {
#pragma GCC unroll 4
  for (auto& [a, b, c, d] : blocks) {
    mix<First>(a, Odd ? d : b);
    mix<Second>(c, Odd ? b : d);
  }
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

  /// The batch that starts with word `first`.
  void generate(std::uint64_t first, Batch& words) const {
    static_assert(Stream::rounds == 13);
    for (std::size_t at = 0; at < batch;) {
      Blocks blocks;
#pragma GCC unroll 4
      for (std::size_t i = 0; i < blocks.size(); ++i) {
        blocks[i] = {splat((first + at) / 4 + i), splat(0), splat(0), splat(0)};
      }
      add_key(0, blocks);
      first_rounds(blocks);
      add_key(1, blocks);
      threefry_round<false, 25, 33>(blocks);
      threefry_round<true, 46, 12>(blocks);
      threefry_round<false, 58, 22>(blocks);
      threefry_round<true, 32, 32>(blocks);
      add_key(2, blocks);
      first_rounds(blocks);
      add_key(3, blocks);
      threefry_round<false, 25, 33>(blocks);
#pragma GCC unroll 4
      for (const auto& [a, b, c, d] : blocks) {
        store(a, words[at++]);
        store(b, words[at++]);
        store(c, words[at++]);
        store(d, words[at++]);
      }
    }
  }

 private:
  static HWY_INLINE void first_rounds(Blocks& blocks) {
    threefry_round<false, 14, 16>(blocks);
    threefry_round<true, 52, 57>(blocks);
    threefry_round<false, 23, 40>(blocks);
    threefry_round<true, 5, 37>(blocks);
  }

  HWY_INLINE void add_key(std::size_t turn, Blocks& blocks) const {
#pragma GCC unroll 4
    for (auto& [a, b, c, d] : blocks) {
      a = hn::Add(a, load(keys_[turn % 5]));
      b = hn::Add(b, load(keys_[(turn + 1) % 5]));
      c = hn::Add(c, load(keys_[(turn + 2) % 5]));
      d = hn::Add(d, hn::Add(load(keys_[(turn + 3) % 5]), splat(turn)));
    }
  }

  std::array<Stored, 5> keys_;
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

  /// Requests `from` to `to` of the batch that starts at `first`. Sets `answered` to 1 where it
  /// does.
  void request(std::uint64_t first, std::size_t from, std::size_t to, const Batch& contents,
               Batch& answered) {
    if (draws_) {
      stream_.generate(first, words_);
    }
    const std::span<Stored> slots(slots_);
    const Words threshold = splat(threshold_);
    Words held_count = load(holds);
    Words fetch_count = load(fetches);
    for (std::size_t n = from; n < to; ++n) {
      const Words content = load(contents[n]);
      const Words word = load(words_[n]);
      const Mask reached = below(hn::ShiftRight<32>(word), threshold);
      const Mask held = policy_ == Policy::lru ? move_to_front(slots, content, reached)
                                               : find_or_insert(slots, content, reached, word);
      held_count = plus_one_where(held, held_count);
      fetch_count = plus_one_where(hn::AndNot(held, reached), fetch_count);
      store(hn::IfThenElse(hn::And(held, reached), splat(1), load(answered[n])), answered[n]);
    }
    store(held_count, holds);
    store(fetch_count, fetches);
  }

  Stored fetches;
  Stored holds;

 private:
  static constexpr std::uint64_t vacant = ~std::uint64_t{0};

  static HWY_INLINE Mask move_to_front(std::span<Stored> slots, Words content, Mask reached) {
    Mask held = hn::FirstN(Tag(), 0);
    Words incoming = content;
    for (Stored& slot : slots) {
      const Words old = load(slot);
      store(hn::IfThenElse(hn::AndNot(held, reached), incoming, old), slot);
      held = hn::Or(held, hn::Eq(old, content));
      incoming = old;
    }
    return held;
  }

  HWY_INLINE Mask find_or_insert(std::span<Stored> slots, Words content, Mask reached, Words word) {
    Mask held = hn::FirstN(Tag(), 0);
    for (const Stored& slot : slots) {
      held = hn::Or(held, hn::Eq(load(slot), content));
    }
    const Mask missed = hn::AndNot(held, reached);
    if (policy_ == Policy::fifo) {
      move_to_front(slots, content, missed);
    } else if (policy_ == Policy::random) {
      const Words filled = load(filled_);
      const Mask has_room = below(filled, splat(slots.size()));
      const Words victim =
          hn::IfThenElse(has_room, filled, hn::ShiftRight<32>(times(word, slots.size())));
      store(plus_one_where(hn::And(missed, has_room), filled), filled_);
      for (std::size_t slot = 0; slot < slots.size(); ++slot) {
        const Mask here = hn::And(missed, hn::Eq(victim, splat(slot)));
        store(hn::IfThenElse(here, content, load(slots[slot])), slots[slot]);
      }
    }
    return held;
  }

  Batch words_;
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
    std::copy_n(table.entries(), std::min(table.size(), sampler_lanes),
                first_entries_.lane.begin());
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
  void run(std::uint64_t begin, std::uint64_t end, Pace& pace) {
    constexpr std::uint64_t stretch = 256 * batch;
    user_hits_ = {};
    for (LaneCache& cache : caches_) {
      cache.holds = cache.fetches = {};
    }
    for (std::uint64_t first = begin; first < end; first += stretch) {
      const std::uint64_t stop = std::min(first + stretch, end);
      run_on(first, stop);
      pace.step(stop - first);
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
    CacheTally tally{requests, user_hits_.lane[lane]};
    for (const LaneCache& cache : caches_) {
      tally.held.push_back(cache.holds.lane[lane]);
      tally.fetches += cache.fetches.lane[lane];
    }
    return tally;
  }

 private:
  // Apart from `run`, since a call in this loop would push its vectors out of their registers.
  HWY_NOINLINE void run_on(std::uint64_t begin, std::uint64_t end) {
    Words user_hits = load(user_hits_);
    for (std::uint64_t first = begin / batch * batch; first < end; first += batch) {
      requests_.generate(first, contents_);
      for (Stored& word : contents_) {
        store(content_of(load(word)), word);
      }
      for (LaneCache& cache : caches_) {
        cache.request(first, std::max(begin, first) - first, std::min(end - first, batch),
                      contents_, answered_);
      }
      for (Stored& answered : answered_) {
        user_hits = hn::Add(user_hits, load(answered));
        store(splat(0), answered);
      }
    }
    store(user_hits, user_hits_);
  }

  HWY_INLINE Words content_of(Words word) const {
    const Words low_half = splat(0xFFFFFFFF);
    const Words position = hn::Add(times(hn::ShiftRight<32>(word), table_.size()),
                                   hn::ShiftRight<32>(times(word, table_.size())));
    const Words column = hn::ShiftRight<32>(position);
    // A table that fits in one register is looked up there, which is far quicker than a gather.
    const Words entry =
        table_.size() <= hn::Lanes(Tag())
            ? hn::TableLookupLanes(load(first_entries_), hn::IndicesFromVec(Tag(), column))
            : hn::GatherIndex(Tag(), table_.entries(),
                              hn::BitCast(hn::RebindToSigned<Tag>(), column));
    return hn::IfThenElse(below(hn::And(position, low_half), hn::And(entry, low_half)), column,
                          hn::ShiftRight<32>(entry));
  }

  LaneStream requests_;
  Stored first_entries_;
  Stored user_hits_;
  Batch contents_;
  Batch answered_;
  const AliasTable& table_;
  std::vector<LaneCache> caches_;
};

void run_lanes(const CacheSystem& system, const AliasTable& requests, const RunOrder& order,
               std::uint64_t first, std::span<Replication> replications) {
  for (std::size_t done = 0; done < replications.size(); done += hn::Lanes(Tag())) {
    const std::size_t used = std::min(hn::Lanes(Tag()), replications.size() - done);
    LaneSampler sampler(system, requests, order.seed, first + done);
    Pace pace = order.pace(used);
    sampler.run(0, order.warmup, pace);
    std::array<bool, sampler_lanes> cold{};
    for (std::size_t lane = 0; lane < used; ++lane) {
      cold[lane] = is_cold(system, sampler.contents(lane));
    }
    sampler.run(order.warmup, order.warmup + order.requests, pace);
    for (std::size_t lane = 0; lane < used; ++lane) {
      Replication& replication = replications[done + lane] =
          sampler.tally(lane, order.requests).report();
      replication.cold = cold[lane];
      if (order.keep_end_state) {
        replication.end_state = Snapshot::holding(sampler.contents(lane));
      }
    }
  }
}

}  // namespace
}  // namespace cachechain::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cachechain {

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

// Highway's own dispatch needs its shared library, which in version 1.0.3 crashes on loading where
// there is no RDTSCP instruction, as under Valgrind and in some virtual machines.
std::vector<LaneSampler> lane_samplers() {
  std::vector<LaneSampler> usable;
#if HWY_ARCH_X86_64
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") &&
      __builtin_cpu_supports("fma")) {
    if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512bw")) {
      usable.push_back(HWY_CHOOSE_AVX3(run_lanes));
    }
    usable.push_back(HWY_CHOOSE_AVX2(run_lanes));
  }
#endif
  usable.push_back(&HWY_STATIC_DISPATCH(run_lanes));
  std::erase(usable, nullptr);
  return usable;
}

}  // namespace cachechain
#endif
