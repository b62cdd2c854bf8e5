#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/messages.hpp"
#include "base/text.hpp"
#include "cachechain/markov/solve.hpp"
#include "markov/caches/cache_states.hpp"
#include "markov/caches/state_counts.hpp"
#include "markov/chain/solve_model.hpp"
#include "models/exact_popularity.hpp"
#include "src/formulas/characteristic_time.hpp"
#include "src/left_out.hpp"
#include "src/methods/methods.hpp"

namespace cachechain {
namespace {

using Tuple = std::vector<std::uint32_t>;

Message vod_remedy(const Proxy& proxy, const SolveOptions& options) {
  return leaving_out(options) + "use simulate" +
         (proxy.policy == VodPolicy::lru ? ", or solve with " + Remedy{"method", "approximate"}
                                         : "");
}

/// One round of the proxy. A state has, for each block from 1 to L − 1, the video (plus one, or 0
/// for nobody) of the viewer who asks for it next; then the cache, next victim first. A cached
/// block is video · L + block.
template <class Scalar>
class VodStep {
 public:
  enum Reward : std::size_t { requests, hits, delivered, link_use, evictions };

  explicit VodStep(const VodSystem& system)
      : proxy_(system.proxy()),
        q_(probabilities_as<Scalar>(system.audience()->popularity)),
        gap_(as<Scalar>(system.audience()->gap)),
        idle_rounds_(Rational(exact(system.audience()->gap) - 1).convert_to<Scalar>()) {}

  void operator()(const State& state, Expansion<Scalar>& out) const {
    for (std::uint32_t arrival = 0; arrival <= q_.size(); ++arrival) {
      const Scalar probability = (arrival == 0 ? idle_rounds_ : q_[arrival - 1]) / gap_;
      if (probability != 0) {
        out.because([&] {
          return arrival == 0 ? "nobody" : label_of(std::vector{arrival - 1}, q_.size());
        });
        State viewers{arrival};
        viewers.insert(viewers.end(), state.begin(), state.begin() + (proxy_.blocks - 1));
        play(std::move(viewers), {state.begin() + (proxy_.blocks - 1), state.end()}, probability,
             out);
      }
    }
  }

 private:
  // No two viewers arrive together, so each waits alone, and the one furthest on came first.
  void play(State viewers, Tuple cache, const Scalar& probability, Expansion<Scalar>& out) const {
    Tuple waiting;
    std::size_t asking = 0;
    for (std::uint32_t block = proxy_.blocks; block-- > 0;) {
      if (viewers[block] == 0) {
        continue;
      }
      ++asking;
      const std::uint32_t wanted = (viewers[block] - 1) * proxy_.blocks + block;
      if (const auto found = std::ranges::find(cache, wanted); found == cache.end()) {
        waiting.push_back(wanted);
      } else if (proxy_.policy == VodPolicy::lru) {
        std::rotate(found, found + 1, cache.end());
      }
    }
    const Tuple fetched = chosen_from(waiting);
    const std::size_t evicted =
        cache.size() + fetched.size() -
        std::min<std::uint64_t>(cache.size() + fetched.size(), proxy_.capacity);
    out.rewards[requests] += probability * Scalar(asking);
    out.rewards[hits] += probability * Scalar(asking - waiting.size());
    out.rewards[delivered] += probability * Scalar(asking - waiting.size() + fetched.size());
    out.rewards[link_use] += fetched.empty()
                                 ? Scalar(0)
                                 : probability * Scalar(fetched.size()) / Scalar(proxy_.bandwidth);
    out.rewards[evictions] += probability * Scalar(evicted);
    viewers.pop_back();
    evict_and_insert(viewers, cache, evicted, fetched, probability, out);
  }

  Tuple chosen_from(const Tuple& waiting) const {
    const auto crowd = [&](std::uint32_t block) {
      return std::ranges::count(waiting, block / proxy_.blocks,
                                [&](std::uint32_t other) { return other / proxy_.blocks; });
    };
    Tuple ranked = waiting;
    std::ranges::stable_sort(ranked, std::greater(), crowd);
    ranked.resize(std::min<std::uint64_t>({ranked.size(), proxy_.bandwidth, proxy_.capacity}));
    Tuple chosen;
    std::ranges::copy_if(waiting, std::back_inserter(chosen), [&](std::uint32_t block) {
      return std::ranges::count(ranked, block) > 0;
    });
    return chosen;
  }

  void evict_and_insert(const State& viewers, const Tuple& cache, std::size_t evicted,
                        const Tuple& fetched, const Scalar& probability,
                        Expansion<Scalar>& out) const {
    const bool random = proxy_.policy == VodPolicy::random;
    const Scalar each =
        probability /
        Scalar(random ? std::llround(arrangements(Policy::random, evicted, cache.size())) : 1);
    std::vector<char> stays(cache.size(), 1);
    std::fill_n(stays.begin(), evicted, 0);
    do {
      State next = viewers;
      for (std::size_t place = 0; place < cache.size(); ++place) {
        if (stays[place] != 0) {
          next.push_back(cache[place]);
        }
      }
      next.insert(next.end(), fetched.begin(), fetched.end());
      if (random) {
        std::sort(next.begin() + viewers.size(), next.end());
      }
      out.move(next, each);
    } while (random && std::ranges::next_permutation(stays).found);
  }

  Proxy proxy_;
  std::vector<Scalar> q_;
  Scalar gap_;
  Scalar idle_rounds_;
};

// As "v1b2 | v0b0 v1b1": video and block of what the viewers ask next, and for the cache.
std::string vod_label(const State& state, std::uint32_t blocks) {
  std::vector<std::string> viewers;
  std::vector<std::string> cache;
  for (std::uint32_t at = 0; at < state.size(); ++at) {
    if (at + 1 >= blocks) {
      cache.push_back(fmt::format("v{}b{}", state[at] / blocks, state[at] % blocks));
    } else if (state[at] != 0) {
      viewers.push_back(fmt::format("v{}b{}", state[at] - 1, at + 1));
    }
  }
  return (viewers.empty() ? "-" : joined(viewers, " ")) + " | " +
         (cache.empty() ? "-" : joined(cache, " "));
}

State vod_state_of(const Placement& snapshot, const Proxy& proxy) {
  State state(proxy.blocks);
  for (std::size_t at = 0; at < snapshot[0].size(); at += 2) {
    state[snapshot[0][at + 1]] = snapshot[0][at] + 1;
  }
  state.pop_back();
  for (std::size_t at = 0; at < snapshot[1].size(); at += 2) {
    state.push_back(snapshot[1][at] * proxy.blocks + snapshot[1][at + 1]);
  }
  if (proxy.policy == VodPolicy::random) {
    std::sort(state.begin() + (proxy.blocks - 1), state.end());
  }
  return state;
}

const Audience& steady_audience(const VodSystem& system) {
  const Audience* audience = system.audience();
  if (audience == nullptr || system.rounds() || !audience->abandonment.empty() ||
      audience->jump_rate.value() > 0) {
    throw Refused(format_message(
        "only the long run of generated viewers who watch whole videos can be solved; leave out "
        "{}, {}, {} and {}, or use simulate",
        Remedy{"workload"}, Remedy{"rounds"}, Remedy{"abandon"}, Remedy{"jump-rate"}));
  }
  return *audience;
}

ModelPair vod_model(const VodSystem& system, const SolveOptions& options) {
  const Audience& audience = steady_audience(system);
  const Proxy& proxy = system.proxy();
  if (audience.arrivals != Audience::Arrivals::bernoulli || proxy.policy > VodPolicy::random) {
    throw Refused(
        format_message("the proxy can be solved exactly only if it is small, has {}, and uses lru, "
                       "fifo or random; {}",
                       Remedy{"arrivals", "bernoulli"}, vod_remedy(proxy, options)));
  }
  const double videos = audience.popularity.requested();
  const std::size_t whole_videos =
      proxy.bandwidth == 0
          ? 0
          : std::min<std::uint64_t>(proxy.capacity / proxy.blocks, audience.popularity.requested());
  const double least =
      std::max(std::pow(videos + (audience.gap.value() > 1 ? 1 : 0), proxy.blocks - 1),
               arrangements(proxy.policy == VodPolicy::random ? Policy::random : Policy::lru,
                            whole_videos, videos));
  require_room(std::max<double>(least, proxy.blocks), stored_state_bytes(videos) + proxy.blocks,
               "at least ", vod_remedy(proxy, options), options);
  return model_pair([=]<class Scalar>(const Scalar& /*zero*/) {
    using Step = VodStep<Scalar>;
    Model<Scalar> model;
    model.rewards = {"requests", "hits", "delivered", "link_use", "evictions"};
    model.metrics = {{"hit", Step::hits, Step::requests},
                     {"delivered", Step::delivered, Step::requests},
                     {"eviction_rate", Step::evictions}};
    if (proxy.bandwidth > 0) {
      model.metrics.insert(model.metrics.begin() + 2, {"link_use", Step::link_use});
    }
    model.remedy = vod_remedy(proxy, options);
    model.expected_states = least;
    // The gap and the division by it; then a count's product and quotient, or the victims.
    model.rounding = system.audience()->popularity.relative_error() + 5 * roundoff;
    model.label = [=](const State& state) { return vod_label(state, proxy.blocks); };
    model.state_of = [=](const Snapshot& snapshot) { return vod_state_of(snapshot.rest, proxy); };
    model.seeds = [=](const auto& seed) { seed(State(proxy.blocks - 1), 1); };
    model.expand = Step(system);
    return model;
  });
}

void check_proxy_options(const SolveOptions& options) {
  if (options.method == Method::formula || options.all_starts || options.per_content ||
      options.after) {
    throw Refused(format_message("the proxy does not support {}, {} or {}; leave that option out",
                                 Remedy{"method", "formula"}, Remedy{"per-content"},
                                 Remedy{"after"}));
  }
}

}  // namespace

// Each block of a video is requested at that video's arrival rate, so all its blocks are held
// alike.
std::optional<Reference> by_proxy_approximation(const Problem<VodSystem>& problem) {
  check_proxy_options(problem.options);
  const VodSystem& system = problem.system;
  const Popularity& popularity = steady_audience(system).popularity;
  if (system.proxy().policy != VodPolicy::lru) {
    throw Refused("the proxy's approximation is for " + Remedy{"policy", "lru"} + "; use simulate");
  }
  const double videos_held = static_cast<double>(system.proxy().capacity) / system.proxy().blocks;
  double hit = videos_held > 0 ? 1 : 0;
  if (videos_held > 0 && videos_held < popularity.requested()) {
    constexpr std::size_t order_for_full_precision = 24;
    const CompressedCatalogue catalogue(popularity, order_for_full_precision);
    const double time = lru_characteristic_time(catalogue.nodes(), videos_held);
    for (const double q : popularity.probabilities()) {
      hit -= q * std::exp(-q * time);
    }
  }
  Solution solution{.method = "approximate",
                    .exact = false,
                    .metrics = {{.name = "hit", .value = hit}},
                    .notes = {"The approximation takes the arrivals to be a Poisson process and "
                              "the bandwidth to be unlimited."}};
  if (const double needed = (1 - hit) * system.proxy().blocks / system.audience()->gap.value();
      needed > system.proxy().bandwidth) {
    solution.outside_assumptions = true;
    solution.notes.push_back(
        fmt::format("The proxy would then fetch {:.0f} blocks a round, but the link carries {}. So "
                    "the approximation does not describe this proxy; use simulate.",
                    needed, system.proxy().bandwidth));
  }
  return Reference{.solution = std::move(solution)};
}

std::optional<Reference> by_proxy_chain(const Problem<VodSystem>& problem) {
  check_proxy_options(problem.options);
  return solve_model(vod_model(problem.system, problem.options), problem.options);
}

ChainReport describe_chain(const VodSystem& system, const ChainOptions& options) {
  return describe_model(vod_model(system, options.solve), options);
}

}  // namespace cachechain
