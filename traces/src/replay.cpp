#include "cachechain/validation/replay.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <utility>

#include "base/memory_limit.hpp"
#include "base/messages.hpp"
#include "base/task.hpp"
#include "base/text.hpp"
#include "cachechain/markov/solve.hpp"
#include "models/cache_store.hpp"
#include "models/policy_facts.hpp"
#include "montecarlo/stream.hpp"
#include "src/lru_horizon.hpp"
#include "src/shuffled_trace.hpp"
#include "src/stack_distances.hpp"

namespace cachechain {
namespace {

/// Belady's rule evicts the content that is needed again latest. `next[t]` is when the content of
/// request t comes again, or the trace's length. That time also serves as a held content's name.
std::uint64_t optimal_hits(const std::vector<std::uint32_t>& next, std::size_t capacity,
                           std::uint64_t warmup) {
  std::vector<bool> will_hit(next.size() + 1);
  // A max-heap of the held contents' next requests. A hit leaves its own time in the heap. Such
  // past times never reach the top, and are swept out in bulk.
  std::vector<std::uint32_t> heap;
  std::size_t held = 0;
  std::uint64_t hits = 0;
  const Task task("Belady's optimum", next.size());
  Pace pace;
  for (std::size_t now = 0; capacity > 0 && now < next.size(); ++now) {
    pace.step();
    if (will_hit[now]) {
      hits += now >= warmup ? 1 : 0;
    } else if (held < capacity) {
      ++held;
    } else {
      will_hit[heap.front()] = false;
      std::ranges::pop_heap(heap);
      heap.pop_back();
    }
    will_hit[next[now]] = true;
    heap.push_back(next[now]);
    std::ranges::push_heap(heap);
    if (heap.size() > 2 * held + 64) {
      std::erase_if(heap, [&](std::uint32_t time) { return time <= now; });
      std::ranges::make_heap(heap);
    }
  }
  return hits;
}

/// None for Belady's optimum.
std::optional<Policy> replayed_policy(const std::string& text, const std::vector<Policy>& rules) {
  if (const std::optional<Policy> own = rule_named(text, rules)) {
    return own;
  }
  // A static cache that starts empty would stay so.
  std::vector<std::string> kinds = policy_kinds();
  std::erase(kinds, name_of(Policy::fixed));
  kinds.emplace_back("belady");
  const std::vector<std::string> parts = split(text, ':');
  if (kinds[choose("policy", parts[0], kinds)] != "belady") {
    return policy_named(text);
  }
  if (parts.size() > 1) {
    throw BadInput(in_quotes(text) + " is no policy: belady takes no parameter");
  }
  return std::nullopt;
}

}  // namespace

class Replay::Caches {
 public:
  /// `order` is 0 for the trace as it is, and counts its shuffles from 1.
  explicit Caches(const ReplayOptions& options, std::uint64_t order = 0)
      : options_(options), victims_(Streams{options.seed, order}(Purpose::caches)) {
    if (options.policies.empty() || options.capacities.empty()) {
      throw BadInput(format_message("a replay needs a policy and a capacity; give {}, as in {}",
                                    Remedy{"capacity"}, Remedy{"capacity", "100,1000"}));
    }
    for (const std::string& given : options.policies) {
      const std::optional<Policy> policy = replayed_policy(given, options.rules);
      const std::string name(policy ? name_of(*policy) : "belady");
      keeps_trace_ |= !policy;
      needs_draws_ |= policy && !traits_of(*policy).deterministic;
      const bool by_distances = policy == Policy::lru && options.capacities.size() > 2;
      needs_distances_ |= by_distances;
      for (const std::size_t capacity : options.capacities) {
        ReplayedCache& cache = caches_.emplace_back(ReplayedCache{{name, capacity}, policy});
        if (policy == Policy::lru && !by_distances) {
          cache.horizon.emplace(capacity);
        } else if (policy && !by_distances) {
          cache.store = make_store(*policy, capacity, catalogue_);
        }
        if (policy && !by_distances) {
          stored_.push_back(caches_.size() - 1);
        }
      }
    }
  }

  void add(std::span<const Content> requests) {
    const Watch limit({}, {}, options_.max_memory);
    while (!requests.empty()) {
      if (options_.stop.stop_requested()) {
        throw Stopped("the replay was stopped");
      }
      const bool counted = served_ >= options_.warmup;
      const auto count = std::min<std::size_t>(
          {requests.size(), batch, counted ? batch : options_.warmup - served_});
      serve(requests.first(count), counted);
      requests = requests.subspan(count);
      advance_task(0);
    }
  }

  std::vector<ReplayResult> results() const {
    const Watch watch = Watch::of(options_);
    if (served_ <= options_.warmup) {
      throw BadInput(fmt::format(
          "the trace has {} requests and the warm-up is {}, so nothing is left to count",
          grouped(served_), grouped(options_.warmup)));
    }
    std::vector<std::uint32_t> next(trace_.size());
    std::vector<std::uint32_t> coming(keeps_trace_ ? catalogue_ : 0, trace_.size());
    for (std::size_t at = trace_.size(); at-- > 0;) {
      next[at] = std::exchange(coming[trace_[at]], at);
    }
    std::vector<ReplayResult> results;
    const std::optional<Popularity> popularity = frequencies();
    const std::vector<std::uint64_t> lru_hits = distances_.hits();
    Task task(counted(caches_.size(), "cache"), caches_.size());
    for (const ReplayedCache& cache : caches_) {
      task.advance();
      ReplayResult& result = results.emplace_back(cache.result);
      if (!cache.policy) {
        result.hits = optimal_hits(next, result.capacity, options_.warmup);
      } else if (!cache.store && !cache.horizon) {
        result.hits = lru_hits[std::min(result.capacity, lru_hits.size() - 1)];
      }
      result.requests = served_ - options_.warmup;
      result.misses = result.requests - result.hits;
      if (popularity && cache.policy && traits_of(*cache.policy).has_formula()) {
        result.independent = solve({*popularity, {{*cache.policy, result.capacity}}});
      }
    }
    if (options_.independent) {
      add_shuffled(results);
    }
    return results;
  }

 private:
  static constexpr std::uint64_t batch = 1024;

  struct ReplayedCache {
    ReplayResult result;
    /// None for Belady's optimum.
    std::optional<Policy> policy;
    /// A cache has a store or, for LRU, a horizon. Belady's optimum and LRU's curve need neither.
    std::unique_ptr<CacheStore> store;
    std::optional<LruHorizon> horizon;
  };

  // A short trace's shuffles scatter more and cost less, so it gets more of them.
  void add_shuffled(std::vector<ReplayResult>& results) const {
    const std::uint64_t orders = std::clamp<std::uint64_t>(4'000'000 / served_, 3, 64);
    ReplayOptions plain = options_;
    plain.independent = false;
    plain.progress = {};
    std::vector<std::vector<double>> ratios(results.size());
    Task task("replaying shuffled", 1.0 * orders * served_);
    for (std::uint64_t order = 1; order <= orders; ++order) {
      Caches again(plain, order);
      ShuffledTrace trace(all_counts_, Streams{options_.seed, order}(Purpose::requests));
      for_each_batch(trace, [&](std::span<const Content> requests) {
        again.add(requests);
        task.advance(requests.size());
      });
      for (std::size_t r = 0; const ReplayResult& result : again.results()) {
        ratios[r++].push_back(1.0 * result.misses / result.requests);
      }
    }
    for (std::size_t r = 0; r < results.size(); ++r) {
      results[r].shuffled = interval_of("shuffled", std::move(ratios[r]), 0.95);
    }
  }

  std::uint64_t hits_of(ReplayedCache& cache, std::span<const Content> requests) {
    if (cache.horizon) {
      return cache.horizon->add(requests, catalogue_);
    }
    cache.store->request_many(requests, reached_, draws_, held_);
    return std::count(held_.begin(), held_.begin() + requests.size(), 1);
  }

  void serve(std::span<const Content> requests, bool counted) {
    make_room(std::ranges::max(requests) + std::size_t{1}, requests.size());
    for (std::size_t i = 0; i < requests.size() && needs_draws_; ++i) {
      draws_[i] = victims_.bits();
    }
    for (const std::size_t place : stored_) {
      const std::uint64_t hits = hits_of(caches_[place], requests);
      caches_[place].result.hits += counted ? hits : 0;
    }
    if (needs_distances_) {
      distances_.add(requests, catalogue_, counted);
    }
    if (keeps_trace_) {
      trace_.insert(trace_.end(), requests.begin(), requests.end());
    }
    if (options_.independent) {
      counts_.resize(catalogue_);
      all_counts_.resize(catalogue_);
      for (const Content content : requests) {
        counts_[content] += counted ? 1 : 0;
        ++all_counts_[content];
      }
    }
    served_ += requests.size();
  }

  // The stores grow whenever the catalogue has doubled.
  void make_room(std::size_t catalogue, std::size_t more) {
    if (keeps_trace_ && trace_.size() + more > trace_.capacity()) {
      const std::string what =
          fmt::format("Belady's optimum on more than {} requests", grouped(trace_.size()));
      require_memory(trace_.size() > UINT32_MAX / 2 ? HUGE_VAL : 16.0 * trace_.size(), what,
                     "replay a part of the trace");
    }
    if (catalogue <= catalogue_) {
      return;
    }
    catalogue_ = std::bit_ceil(catalogue);
    // Belady's optimum is found for one capacity at a time.
    double bytes =
        catalogue_ * ((options_.independent ? 32 : 0) + (keeps_trace_ ? 16 : 0) +
                      (needs_distances_ ? StackDistances::bytes_per_content : 0)) +
        (keeps_trace_ ? 100.0 * std::min(std::ranges::max(options_.capacities), catalogue_) : 0);
    for (const std::size_t place : stored_) {
      const ReplayedCache& cache = caches_[place];
      bytes += cache.horizon ? catalogue_ * LruHorizon::bytes_per_content
                             : store_bytes(*cache.policy, cache.result.capacity, catalogue_);
    }
    require_memory(2 * bytes,
                   fmt::format("replaying more than {} distinct ids", grouped(catalogue - 1)),
                   "use fewer policies or capacities at once");
    for (const std::size_t place : stored_) {
      if (std::unique_ptr<CacheStore>& store = caches_[place].store) {
        store = std::move(*store).grown(catalogue_);
      }
    }
  }

  std::optional<Popularity> frequencies() const {
    std::vector<Number> weights;
    std::ranges::copy_if(counts_, std::back_inserter(weights),
                         [](double count) { return count > 0; });
    return options_.independent ? std::optional(Popularity::weighted(std::move(weights)))
                                : std::nullopt;
  }

  ReplayOptions options_;
  Stream victims_;
  bool keeps_trace_ = false;
  bool needs_draws_ = false;
  bool needs_distances_ = false;
  std::vector<ReplayedCache> caches_;
  /// The places of the caches that have a store or a horizon.
  std::vector<std::size_t> stored_;
  StackDistances distances_;
  std::size_t catalogue_ = 1;
  std::uint64_t served_ = 0;
  std::vector<Content> trace_;
  /// By content: its requests after the warm-up, and all its requests.
  std::vector<double> counts_;
  std::vector<std::uint64_t> all_counts_;
  std::vector<std::uint8_t> reached_ = std::vector<std::uint8_t>(batch, 1);
  std::vector<std::uint8_t> held_ = std::vector<std::uint8_t>(batch);
  std::vector<std::uint32_t> draws_ = std::vector<std::uint32_t>(batch);
};

Replay::Replay(const ReplayOptions& options) : caches_(std::make_unique<Caches>(options)) {}
Replay::~Replay() = default;
void Replay::add(std::span<const Content> requests) { caches_->add(requests); }
std::vector<ReplayResult> Replay::results() const { return caches_->results(); }

}  // namespace cachechain
