#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "cachechain/markov/solution.hpp"
#include "cachechain/models/cache.hpp"
#include "cachechain/models/popularity.hpp"
#include "src/approximation/paths/timed_places.hpp"

namespace cachechain {

// In a network, or behind slow fetches, a cache's requests depend on the other caches, so they are
// no Poisson stream. Given the characteristic times the contents are still independent. So one
// content of each popularity is followed through the whole system on a sampled path, and the times
// are tuned meanwhile until each list has its length. Times count the requests of the whole system.

/// All that a protocol has of the content that it follows.
struct PathContent {
  /// Its request probability.
  double q = 0;
  /// One of `PathProblem::variants`.
  std::size_t variant = 0;
  TimedPlaces& places;
  FixedDraws& draws;
  /// What the protocol counts. The first is the requests, and the second the main metric's sum.
  std::span<double> counts;
};

/// Carries the content's requests from time 0 to `duration`. The next call goes on from there, with
/// the clock set back to 0.
using ContentPath = std::function<void(double duration)>;

struct PathProblem {
  /// Caches that are alike and stand alike are of one kind, and share their times.
  struct Kind {
    Policy policy = Policy::lru;
    std::uint64_t capacity = 0;
    /// A rough share of the requests that one of them gets, to start the tuning from.
    double share = 1;
  };

  Popularity popularity;
  std::vector<Kind> kinds;
  /// By cache.
  std::vector<std::size_t> kind_of;
  /// By cache, the others that would move in step with it if their times were quite fixed. Their
  /// times are given jitter. It may be empty.
  std::vector<std::vector<std::size_t>> peers;
  /// Equally likely sorts of content, such as those of each origin.
  std::size_t variants = 1;
  /// How many things the protocol counts.
  std::size_t counts = 2;
  /// About how many requests for a content it takes to bring it into every cache.
  double requests_to_spread = 1;
  /// About how many caches a request visits.
  double visits = 1;
  /// The main metric is a time, whose noise is judged relative to it.
  bool is_relative = false;
  std::function<ContentPath(const PathContent&)> path_of;

  /// For two caches that get much the same requests: makes them peers, if they have one policy and
  /// about one capacity.
  void pair_if_alike(std::size_t cache, std::size_t other);
};

struct PathAnswer {
  /// Each of the protocol's counts, per request.
  std::vector<double> means;
  /// What the main metric's noise adds to its measured error, which includes the usual noise. It is
  /// mostly 0, and is relative if the metric is.
  double excess_noise = 0;
  std::vector<CharacteristicTime> times;
};

/// Why a cache cannot be followed, as a clause. None if it can.
std::optional<std::string> why_not_followed(const Cache& cache, const Popularity& popularity);

/// Throws Refused if the work is over a limit, and NoAnswer if the times do not settle.
PathAnswer follow_and_tune(const PathProblem& problem, const SolveOptions& options);

}  // namespace cachechain
