#include <algorithm>
#include <array>
#include <bit>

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
// Random words take 64 bits. Contents take 32, so twice as many of them fit in a vector.
using Tag = hn::CappedTag<std::uint64_t, sampler_lanes>;
using Words = hn::Vec<Tag>;
using HalfTag = hn::CappedTag<std::uint32_t, sampler_lanes>;
using Halves = hn::Vec<HalfTag>;
using Mask = hn::Mask<HalfTag>;

/// The replications that go side by side, and how many of them one vector of words holds.
constexpr std::size_t lanes = hn::MaxLanes(HalfTag());
constexpr std::size_t word_lanes = hn::MaxLanes(Tag());

/// One number for each lane, in memory.
template <class Number>
struct alignas(sizeof(Number) * sampler_lanes) PerLane {
  std::array<Number, sampler_lanes> lane{};
};
using Stored = PerLane<std::uint64_t>;
using StoredHalves = PerLane<std::uint32_t>;

HWY_INLINE Words load(const Stored& from, std::size_t lane) {
  return hn::Load(Tag(), &from.lane[lane]);
}
HWY_INLINE void store(Words words, Stored& to, std::size_t lane) {
  hn::Store(words, Tag(), &to.lane[lane]);
}
HWY_INLINE Words splat(std::uint64_t word) { return hn::Set(Tag(), word); }
HWY_INLINE Halves load(const StoredHalves& from) { return hn::Load(HalfTag(), from.lane.data()); }
HWY_INLINE void store(Halves halves, StoredHalves& to) {
  hn::Store(halves, HalfTag(), to.lane.data());
}
HWY_INLINE Halves ones_where(Mask mask) { return hn::VecFromMask(HalfTag(), mask); }
HWY_INLINE Halves plus_one_where(Mask mask, Halves count) {
  return hn::Sub(count, ones_where(mask));
}

/// Even lanes have their words in the first half, and odd ones in the second. `halves_of` then
/// moves nothing out of its 64 bits, which spares a slow shuffle across the vector.
constexpr std::size_t word_place(std::size_t lane) { return lane % 2 * (lanes / 2) + lane / 2; }

template <bool High>
HWY_INLINE Halves halves_of(const Stored& words) {
#if HWY_TARGET == HWY_SCALAR
  return hn::Set(HalfTag(), words.lane[0] >> (High ? 32 : 0));
#else
  const hn::Repartition<std::uint64_t, HalfTag> pairs;
  const auto even = hn::Load(pairs, words.lane.data());
  const auto odd = hn::Load(pairs, &words.lane[lanes / 2]);
  return hn::OddEven(hn::BitCast(HalfTag(), High ? odd : hn::ShiftLeft<32>(odd)),
                     hn::BitCast(HalfTag(), High ? hn::ShiftRight<32>(even) : even));
#endif
}

void add_to(Stored& totals, Halves counts) {
  StoredHalves each;
  store(counts, each);
  std::ranges::transform(totals.lane, each.lane, totals.lane.begin(), std::plus());
}

/// Each stage takes this many requests in turn, which keeps its state in registers.
constexpr std::size_t batch = 48;
using Batch = std::array<Stored, batch>;
using HalfBatch = std::array<StoredHalves, batch>;

/// The product of the low halves.
HWY_INLINE Words times(Words a, std::uint32_t b) {
#if HWY_TARGET == HWY_SCALAR
  return splat((hn::GetLane(a) & 0xFFFFFFFF) * b);
#else
  const hn::Repartition<std::uint32_t, Tag> halves;
  return hn::MulEven(hn::BitCast(halves, a), hn::Set(halves, b));
#endif
}

/// With AVX2 a rotation is three steps, but one by whole bytes is a single shuffle.
template <int Left>
HWY_INLINE Words rotated_left(Words words) {
#if HWY_TARGET == HWY_AVX2
  if constexpr (Left % 8 == 0) {
    const Words order = hn::Add(splat(std::rotl(std::uint64_t{0x0706050403020100}, Left)),
                                hn::OddEven(splat(0x0808080808080808), splat(0)));
    return hn::TableLookupBytes(words, order);
  }
#endif
  return hn::RotateRight<64 - Left>(words);
}

/// Threefry's four words. Each round waits for the one before, so several blocks go side by side.
struct Block {
  Words a, b, c, d;
};
/// Four would fill all 16 registers of AVX2, and leave none for a rotation.
using Blocks = std::array<Block, HWY_MAX_BYTES >= 64 ? 4 : 3>;

template <int Left>
HWY_INLINE void mix(Words& sum, Words& rotated) {
  sum = hn::Add(sum, rotated);
  rotated = hn::Xor(rotated_left<Left>(rotated), sum);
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
    const std::size_t place = word_place(lane);
    keys_[4].lane[place] = 0x1BD11BDAA9FC1A22;
    for (std::size_t i = 0; i < 4; ++i) {
      keys_[i].lane[place] = key[i];
      keys_[4].lane[place] ^= key[i];
    }
  }

  /// The batch that starts with word `first`.
  HWY_NOINLINE void generate(std::uint64_t first, Batch& words) const {
    for (std::size_t lane = 0; lane < lanes; lane += word_lanes) {
      generate_from(lane, first, words);
    }
  }

 private:
  using Keys = std::array<Words, 5>;

  // The keys are copied, so that what the first rounds make of them alone is worked out once.
  HWY_INLINE void generate_from(std::size_t lane, std::uint64_t first, Batch& words) const {
    static_assert(Stream::rounds == 13 && batch % (4 * std::tuple_size_v<Blocks>) == 0);
    const Keys keys{load(keys_[0], lane), load(keys_[1], lane), load(keys_[2], lane),
                    load(keys_[3], lane), load(keys_[4], lane)};
    Words counter = splat(first / 4);
    for (std::size_t at = 0; at < batch;) {
      Blocks blocks;
#pragma GCC unroll 4
      for (Block& block : blocks) {
        block = {counter, splat(0), splat(0), splat(0)};
        counter = hn::Add(counter, splat(1));
      }
      add_key(keys, 0, blocks);
      first_rounds(blocks);
      add_key(keys, 1, blocks);
      threefry_round<false, 25, 33>(blocks);
      threefry_round<true, 46, 12>(blocks);
      threefry_round<false, 58, 22>(blocks);
      threefry_round<true, 32, 32>(blocks);
      add_key(keys, 2, blocks);
      first_rounds(blocks);
      add_key(keys, 3, blocks);
      threefry_round<false, 25, 33>(blocks);
#pragma GCC unroll 4
      for (const auto& [a, b, c, d] : blocks) {
        store(a, words[at++], lane);
        store(b, words[at++], lane);
        store(c, words[at++], lane);
        store(d, words[at++], lane);
      }
    }
  }

  static HWY_INLINE void first_rounds(Blocks& blocks) {
    threefry_round<false, 14, 16>(blocks);
    threefry_round<true, 52, 57>(blocks);
    threefry_round<false, 23, 40>(blocks);
    threefry_round<true, 5, 37>(blocks);
  }

  static HWY_INLINE void add_key(const Keys& keys, std::size_t turn, Blocks& blocks) {
#pragma GCC unroll 4
    for (auto& [a, b, c, d] : blocks) {
      a = hn::Add(a, keys[turn % 5]);
      b = hn::Add(b, keys[(turn + 1) % 5]);
      c = hn::Add(c, keys[(turn + 2) % 5]);
      d = hn::Add(d, hn::Add(keys[(turn + 3) % 5], splat(turn)));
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
    for (const StoredHalves& slot : slots_) {
      if (slot.lane[lane] != vacant) {
        held.push_back(slot.lane[lane]);
      }
    }
    if (policy_ == Policy::random) {
      std::ranges::reverse(held);
    }
    return held;
  }

  /// Requests `from` to `to` of the batch that starts at `first`. Sets all bits of `answered` where
  /// it does.
  void request(std::uint64_t first, std::size_t from, std::size_t to, const HalfBatch& contents,
               HalfBatch& answered) {
    if (draws_) {
      stream_.generate(first, words_);
    }
    const auto serve = [&](auto step) HWY_ATTR {
      const Halves last_reached = hn::Set(HalfTag(), threshold_ - 1);
      const Mask any_reached = hn::FirstN(HalfTag(), threshold_ > 0 ? lanes : 0);
      Halves held_count = hn::Zero(HalfTag());
      Halves fetch_count = held_count;
      for (std::size_t n = from; n < to; ++n) {
        const Mask reached =
            hn::AndNot(hn::Gt(halves_of<true>(words_[n]), last_reached), any_reached);
        const Mask held = step(load(contents[n]), reached, words_[n]);
        held_count = plus_one_where(held, held_count);
        fetch_count = plus_one_where(hn::AndNot(held, reached), fetch_count);
        store(hn::Or(ones_where(hn::And(held, reached)), load(answered[n])), answered[n]);
      }
      add_to(holds, held_count);
      add_to(fetches, fetch_count);
    };
    with_slots([&](auto slots) HWY_ATTR {
      if (policy_ == Policy::lru) {
        serve([&](Halves content, Mask reached, Stored& /*word*/)
                  HWY_ATTR { return move_to_front(slots, content, reached); });
      } else {
        serve([&](Halves content, Mask reached, Stored& word)
                  HWY_ATTR { return find_or_insert(slots, content, reached, word); });
      }
    });
  }

  Stored fetches;
  Stored holds;

 private:
  static constexpr Content vacant = ~Content{0};

  /// A few slots are copied to an array of fixed length, which the compiler keeps in registers. In
  /// memory each request would wait for the stores of the one before. With `word_place` this saves
  /// about a seventh of the time.
  template <std::size_t count = 3, class Work>
  HWY_INLINE void with_slots(Work work) {
    if constexpr (count < 2) {
      work(std::span(slots_));
    } else if (slots_.size() == count) {
      std::array<StoredHalves, count> near;
      for (std::size_t slot = 0; slot < count; ++slot) {
        store(load(slots_[slot]), near[slot]);
      }
      work(std::span(near));
      for (std::size_t slot = 0; slot < count; ++slot) {
        store(load(near[slot]), slots_[slot]);
      }
    } else {
      with_slots<count - 1>(work);
    }
  }

  static HWY_INLINE Mask move_to_front(auto slots, Halves content, Mask reached) {
    Mask held = hn::FirstN(HalfTag(), 0);
    Halves incoming = content;
    for (StoredHalves& slot : slots) {
      const Halves old = load(slot);
      store(hn::IfThenElse(hn::AndNot(held, reached), incoming, old), slot);
      held = hn::Or(held, hn::Eq(old, content));
      incoming = old;
    }
    return held;
  }

  /// It uses the word up.
  HWY_INLINE Mask find_or_insert(auto slots, Halves content, Mask reached, Stored& word) {
    Mask held = hn::FirstN(HalfTag(), 0);
    for (const StoredHalves& slot : slots) {
      held = hn::Or(held, hn::Eq(load(slot), content));
    }
    const Mask missed = hn::AndNot(held, reached);
    if (policy_ == Policy::fifo) {
      move_to_front(slots, content, missed);
    } else if (policy_ == Policy::random) {
      for (std::size_t lane = 0; lane < lanes; lane += word_lanes) {
        store(times(load(word, lane), slots.size()), word, lane);
      }
      const Halves filled = load(filled_);
      const Mask has_room = hn::Lt(filled, hn::Set(HalfTag(), slots.size()));
      const Halves victim = hn::IfThenElse(has_room, filled, halves_of<true>(word));
      store(plus_one_where(hn::And(missed, has_room), filled), filled_);
      for (std::size_t slot = 0; slot < slots.size(); ++slot) {
        const Mask here = hn::And(missed, hn::Eq(victim, hn::Set(HalfTag(), slot)));
        store(hn::IfThenElse(here, content, load(slots[slot])), slots[slot]);
      }
    }
    return held;
  }

  Batch words_;
  LaneStream stream_;
  StoredHalves filled_;
  Policy policy_;
  std::uint64_t threshold_;
  bool draws_;
  std::vector<StoredHalves> slots_;
};

class LaneSampler {
 public:
  LaneSampler(const CacheSystem& system, const AliasTable& table, std::uint64_t seed,
              std::uint64_t first)
      : table_(table) {
    for (std::size_t column = 0; column < std::min(table.size(), lanes); ++column) {
      first_thresholds_.lane[column] = table.entries()[column];
      first_aliases_.lane[column] = table.entries()[column] >> 32;
    }
    for (std::size_t k = 0; k < system.caches().size(); ++k) {
      caches_.emplace_back(system.caches()[k], system.slots(k));
    }
    for (std::size_t lane = 0; lane < lanes; ++lane) {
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
    Halves user_hits = hn::Zero(HalfTag());
    for (std::uint64_t first = begin / batch * batch; first < end; first += batch) {
      requests_.generate(first, words_);
      choose_contents();
      for (LaneCache& cache : caches_) {
        cache.request(first, std::max(begin, first) - first,
                      std::min<std::uint64_t>(end - first, batch), contents_, answered_);
      }
      for (StoredHalves& answered : answered_) {
        user_hits = hn::Sub(user_hits, load(answered));
        store(hn::Zero(HalfTag()), answered);
      }
    }
    add_to(user_hits_, user_hits);
  }

  HWY_INLINE void choose_contents() {
    const std::uint32_t size = table_.size();
    const std::uint64_t* entries = table_.entries();
    for (std::size_t n = 0; n < batch; ++n) {
      Stored position;
      Stored entry;
      for (std::size_t lane = 0; lane < lanes; lane += word_lanes) {
        const Words word = load(words_[n], lane);
        store(hn::Add(times(hn::ShiftRight<32>(word), size), hn::ShiftRight<32>(times(word, size))),
              position, lane);
      }
      const Halves column = halves_of<true>(position);
      const auto pick = [&](Halves threshold, Halves alias) HWY_ATTR {
        store(hn::IfThenElse(hn::Lt(halves_of<false>(position), threshold), column, alias),
              contents_[n]);
      };
      // A table that fits in one register is looked up there, which is far quicker than a gather.
      if (size <= lanes) {
        const auto places = hn::IndicesFromVec(HalfTag(), column);
        pick(hn::TableLookupLanes(load(first_thresholds_), places),
             hn::TableLookupLanes(load(first_aliases_), places));
        continue;
      }
      for (std::size_t lane = 0; lane < lanes; lane += word_lanes) {
        const auto places =
            hn::BitCast(hn::RebindToSigned<Tag>(), hn::ShiftRight<32>(load(position, lane)));
        store(hn::GatherIndex(Tag(), entries, places), entry, lane);
      }
      pick(halves_of<false>(entry), halves_of<true>(entry));
    }
  }

  LaneStream requests_;
  Stored user_hits_;
  Batch words_;
  StoredHalves first_thresholds_;
  StoredHalves first_aliases_;
  HalfBatch contents_;
  HalfBatch answered_;
  const AliasTable& table_;
  std::vector<LaneCache> caches_;
};

void run_lanes(const CacheSystem& system, const AliasTable& requests, const RunOrder& order,
               std::uint64_t first, std::span<Replication> replications) {
  for (std::size_t done = 0; done < replications.size(); done += lanes) {
    const std::size_t used = std::min(lanes, replications.size() - done);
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

bool fits_in_lanes(IrmSystem system) {
  constexpr std::array in_lanes{Policy::lru, Policy::fifo, Policy::random, Policy::fixed};
  std::size_t largest = 0;
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    largest = std::max(largest, system.slots(k));
    if (std::ranges::count(in_lanes, system.caches()[k].policy) == 0) {
      return false;
    }
  }
  // Caches of up to 24 places are sampled with one replication in each vector lane, by AVX-512 or
  // AVX2 where the processor has them. The numbers are exactly those of the scalar sampler.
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
