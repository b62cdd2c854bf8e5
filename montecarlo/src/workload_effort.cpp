#include "montecarlo/workload_effort.hpp"

#include <algorithm>
#include <cmath>

#include "base/messages.hpp"
#include "base/text.hpp"
#include "models/policy_facts.hpp"
#include "models/workload.hpp"
#include "montecarlo/cache_setup.hpp"

namespace cachechain {
namespace {

/// An exponential wait outlasts this many times its mean with probability 3e-7.
constexpr double lifetimes_to_forget = 15;
/// A share of the requests that is too small for a simulation to see.
constexpr double unseen_share = 1e-4;

/// How many contents a cache holds at most, if it is filled in order of popularity or holds a
/// sample of the whole catalogue.
std::size_t usual_count_held(const Demand& demand, std::uint64_t capacity) {
  const FittingSizes fitting = fitting_sizes(demand, capacity);
  if (fitting.total <= capacity) {
    return demand.popularity.size();
  }
  const double least_mean = std::min(fitting.mean, 1.0 * fitting.total / fitting.contents);
  return std::clamp<double>(capacity / least_mean, 1, fitting.contents - 1.0);
}

/// Lossy caches store a popular content at the same request, and so lose it together. Each lost
/// request parts them by one gap between its requests, which is a random walk. After n lifetimes
/// they are thus still too close for the contents that get more than about √(n · loss) requests in
/// a lifetime. Each of those misses once in a lifetime, in all caches at once with a probability of
/// about 0.3 / (loss · √n).
double lifetimes_to_part(const Popularity& popularity, double ttl, const Probability& delivery) {
  const double loss = delivery == 1 ? 0.1 : delivery.complement().value();
  for (double lifetimes = 1;; lifetimes *= 2) {
    const double least = std::sqrt(lifetimes * loss) / (ttl * delivery.value());
    const double close =
        std::ranges::count_if(popularity.probabilities(), [&](double q) { return q > least; });
    if (close / ttl * std::min(1.0, 0.3 / loss / std::sqrt(lifetimes)) <= unseen_share) {
      return lifetimes;
    }
  }
}

/// The requests until the contents that a cache never stores again have left it.
double requests_to_drain(const Popularity& popularity, const Erasure& erasure) {
  const double rarest = std::ranges::min(popularity.probabilities(), {},
                                         [](double q) { return q > 0 ? q : HUGE_VAL; });
  const double rate = erasure.expiry_rate + erasure.invalidations * rarest;
  double requests = std::min(erasure.ttl, rate > 0 ? lifetimes_to_forget / rate : HUGE_VAL);
  if (erasure.idle < HUGE_VAL) {
    // Hits keep an entry until a gap between them outlasts the idle time.
    const double commonest = std::ranges::max(popularity.probabilities());
    requests =
        std::min(requests, lifetimes_to_forget * std::expm1(commonest * erasure.idle) / commonest);
  }
  return erasure.any() ? requests : 0;
}

}  // namespace

double workload_settling_requests(const Demand& demand, const Cache& cache, bool has_neighbours) {
  const Popularity& popularity = demand.popularity;
  const Erasure erasure =
      erasure_of(demand.invalidations, cache.expiry, demand.request_rate.value());
  if (cache.capacity == 0 || erasure.is_instant()) {
    return 0;
  }
  const PolicyFacts& facts = facts_of(cache.policy);
  if (cache.delivery.value() == 0 || !facts.traits.fills_up) {
    return requests_to_drain(popularity, erasure);
  }
  const std::size_t held = usual_count_held(demand, cache.capacity);
  double requests = settling_requests(popularity, cache.policy, held) / cache.delivery.value();
  if (facts.kind == "arc" && held < popularity.size()) {
    // ARC's target moves by about one unit of size at a time.
    requests *= 1.0 * cache.capacity / held;
  }
  if (facts.traits.countable || held == popularity.size()) {
    // Such a cache remembers nothing from before its oldest entry.
    requests = std::min(requests, lifetimes_to_forget * std::min({erasure.ttl, erasure.idle,
                                                                  1 / erasure.expiry_rate}));
  }
  // A cache's entries can expire no more often than all of them once in each lifetime.
  const double lifetime = std::min(erasure.ttl, 1 / erasure.expiry_rate);
  if (held / lifetime > unseen_share / 10) {
    const bool may_be_in_step = has_neighbours && erasure.ttl < HUGE_VAL;
    const double to_part =
        may_be_in_step ? lifetimes_to_part(popularity, erasure.ttl, cache.delivery) : 0;
    requests = std::max(requests, std::max(lifetimes_to_forget, to_part) * lifetime);
  }
  return requests;
}

void allow_for_demand(const Demand& demand, Experiment& experiment) {
  constexpr double highest_share = 0.9999;
  if (demand.invalidations.value() > highest_share) {
    throw Refused(
        format_message("a simulation would spend all its time on invalidations; give {} "
                       "or less",
                       Remedy{"invalidations", fmt::format("{}", highest_share)}));
  }
  const auto byte_miss = std::ranges::find(experiment.metrics, "byte_miss", &Measure::name);
  if (byte_miss == experiment.metrics.end() || !demand.has_catalogue()) {
    return;
  }
  // A run must have this many times the requests that it takes to meet a typical share of the
  // bytes.
  constexpr double least_samples = 100;
  const FittingSizes sizes = fitting_sizes(demand);
  const double spread = sizes.typical_byte() / sizes.mean;
  byte_miss->clump = experiment.clump * spread;
  if (least_samples * spread > experiment.usual.requests) {
    experiment.notes.push_back(format_message(
        "Rarely requested contents carry much of the bytes, so byte_miss and its interval can be "
        "trusted only with a {} of about {} or more.",
        Remedy{"requests"}, grouped(std::ceil(least_samples * spread))));
  }
}

// An entry has its size, its times and up to three alarms, beside what any store keeps.
double workload_store_bytes(const Demand& demand, const Cache& cache, double chunks) {
  constexpr double per_entry = 200;
  const double held = chunks * usual_count_held(demand, cache.capacity);
  return store_bytes(cache.policy, held, chunks * demand.popularity.size()) + per_entry * held +
         sizeof(Bytes) * demand.sizes.size();
}

void start_at_random_phase(double ttl, Experiment& experiment) {
  constexpr double least_lifetimes = 5;
  if (std::isinf(ttl)) {
    return;
  }
  experiment.run = [ttl, run = experiment.run](RunOrder order, std::uint64_t number,
                                               std::span<Replication> out) {
    if (order.warmup >= least_lifetimes * ttl) {
      Stream phases = Streams{order.seed, number}(Purpose::start, UINT64_MAX);
      order.warmup += std::llround(ttl * phases.uniform());
    }
    run(order, number, out);
  };
}

}  // namespace cachechain
