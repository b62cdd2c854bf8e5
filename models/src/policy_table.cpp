#include "src/policy_table.hpp"

#include <cmath>

#include "src/policies/arc.hpp"
#include "src/policies/climb.hpp"
#include "src/policies/clock.hpp"
#include "src/policies/fifo.hpp"
#include "src/policies/lfu.hpp"
#include "src/policies/lru.hpp"
#include "src/policies/qlru.hpp"
#include "src/policies/random.hpp"
#include "src/policies/s3fifo.hpp"
#include "src/policies/sampled_lru.hpp"
#include "src/policies/sieve.hpp"
#include "src/policies/slru.hpp"
#include "src/policies/static.hpp"
#include "src/policies/tinylfu.hpp"
#include "src/policies/two_queues.hpp"
#include "src/sized_slots.hpp"
#include "src/slotted_store.hpp"

namespace cachechain {
namespace {

using Family = PolicyTraits::Family;
using Omitted = PolicyParameter::Omitted;

template <class Order, class SizedOrder = Order>
constexpr StoreMakers stores_of{
    [](const StoreSetup& setup, std::size_t catalogue, std::span<const Content> start) {
      return indexed(SlotTable<Order>{setup.capacity, Order(setup)}, catalogue, start);
    },
    [](const StoreSetup& setup, std::uint64_t seed) -> std::unique_ptr<SizedStore> {
      return std::make_unique<SizedSlots<SizedOrder>>(setup, seed);
    }};

/// For a policy whose lists have their own room.
template <template <class> class Order>
constexpr StoreMakers stores_of_lists = stores_of<Order<OnePlace>, Order<SlotSizes>>;

/// For a policy that stores on every miss, is deterministic, and has a state beyond its contents.
constexpr PolicyTraits searched{.deterministic = true, .always_admits = true, .fills_up = true};

/// For a policy that keeps one list without marks, and either is FIFO or can act as LRU does.
constexpr PolicyTraits textbook(bool deterministic, Family family) {
  return {.deterministic = deterministic,
          .always_admits = true,
          .fills_up = true,
          .countable = true,
          .forgets_start = true,
          .formula = family};
}

constexpr double as_random(const Contest& /*contest*/, double /*parameter*/) { return 1; }

// A content walks at random over the levels, a step for each hit that it gets in time.
constexpr double by_levels(const Contest& contest, double levels) {
  levels = std::min(levels, contest.capacity);
  return 2 + levels * levels / (contest.rerequest * contest.capacity) / 4;
}

// The contents that SIEVE keeps improve only once in each round of its hand, and more rounds are
// needed in a larger cache. Simulations with C from 10 to 10,000 settled within about 10 √C times
// the mean gap between two requests for the C-th most popular content. This gives four times that.
double by_rounds_of_hand(const Contest& contest, double /*parameter*/) {
  return 4 + 4 / (contest.rerequest * std::sqrt(contest.capacity));
}

}  // namespace

const std::vector<PolicyRow>& policy_table() {
  static const std::vector<PolicyRow> rows{
      {.name = "lru",
       .make = stores_of<LruOrder>,
       .traits = textbook(true, Family::lru),
       .slowness = as_random},
      {.name = "fifo",
       .make = stores_of<FifoOrder>,
       .traits = textbook(true, Family::fifo_or_random),
       .slowness = as_random},
      {.name = "random",
       .make = stores_of<RandomOrder>,
       .traits = textbook(false, Family::fifo_or_random),
       .slowness = as_random},
      {.name = "static",
       .make = stores_of<StaticOrder>,
       .traits = {.deterministic = true, .countable = true}},
      {.name = "qlru",
       .make = stores_of<QLruOrder>,
       .traits = textbook(false, Family::none),
       .parameter = {"Q", "the probability of storing on a miss", 0, 1, false, Omitted::refused,
                     "0.5"},
       .slowness = [](const Contest& /*contest*/, double q) { return q > 0 ? 1 / q : 0; },
       .refine =
           [](PolicyTraits& traits, double q) {
             traits.fills_up = traits.countable = traits.forgets_start = q > 0;
             traits.always_admits = q == 1;
             traits.deterministic = q == 0 || q == 1;
           }},
      {.name = "sampled-lru",
       .make = stores_of<SampledLruOrder>,
       .traits = textbook(false, Family::none),
       .parameter = {"K", "the number of draws", 1, 256, true, Omitted::typical, "5"},
       .slowness = as_random},
      {.name = "climb",
       .make = stores_of<ClimbOrder>,
       .traits =
           {.deterministic = true, .always_admits = true, .fills_up = true, .countable = true},
       .slowness = [](const Contest& contest,
                      double /*none*/) { return by_levels(contest, contest.capacity); }},
      {.name = "clock", .make = stores_of<ClockOrder>, .traits = searched},
      {.name = "sieve",
       .make = stores_of<SieveOrder>,
       .traits = searched,
       .slowness = by_rounds_of_hand},
      {.name = "lfu",
       .make = stores_of<LfuOrder>,
       .traits = searched,
       .parameter = {"MAX", "the highest count", 1, 1e9, true, Omitted::unlimited, "3"},
       // To displace a content at the highest count, a newcomer must reach it between two misses.
       .slowness =
           [](const Contest& contest, double most) {
             return 2 * std::pow(contest.rerequest, most > 0 ? 1 - most : -HUGE_VAL);
           }},
      {.name = "slru",
       .make = stores_of_lists<SlruOrder>,
       .traits = searched,
       .parameter = {"S", "the number of segments", 1, most_slru_segments, true, Omitted::typical,
                     "2"},
       .slowness = by_levels},
      {.name = "2q", .make = stores_of_lists<TwoQueuesOrder>, .traits = searched},
      {.name = "s3fifo", .make = stores_of_lists<S3FifoOrder>, .traits = searched},
      {.name = "arc", .make = stores_of_lists<ArcOrder>, .traits = searched},
      {.name = "s3fifo-v1", .make = stores_of_lists<S3FifoV1Order>, .traits = searched},
      {.name = "tinylfu",
       .make = stores_of_lists<TinyLfuOrder>,
       .traits = searched,
       .why_no_chain = "its state has a count for every content, held or not"},
  };
  return rows;
}

}  // namespace cachechain
