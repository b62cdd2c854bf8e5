#include "src/approximation/paths/tuned_paths.hpp"

#include <fmt/format.h>

#include <bit>
#include <cmath>
#include <deque>

#include "base/memory_limit.hpp"
#include "base/parallel.hpp"
#include "base/task.hpp"
#include "base/text.hpp"
#include "models/policy_facts.hpp"
#include "src/approximation/lone_cache.hpp"
#include "src/approximation/paths/time_tuner.hpp"
#include "src/formulas/formulas.hpp"

namespace cachechain {
namespace {

/// The times are tuned after each round, and the answer is the mean over the last two stretches of
/// so many rounds. It is taken once those two agree.
constexpr int rounds_per_stretch = 20;
constexpr int least_stretches = 4;
constexpr int most_stretches = 16;
/// The requests of a round, which leave a standard error of about 0.0003 in a hit ratio.
constexpr double tuning_round_requests = 80'000;
/// The measured errors include this much noise.
constexpr double usual_noise = 0.002;
constexpr double most_noise = 0.03;

/// Contents whose probabilities lie within a quarter of an octave, and the paths that stand for
/// them.
struct PopularityBand {
  explicit PopularityBand(std::uint64_t stream) : draws(stream) {}

  double contents = 0;
  double share = 0;
  /// Its part of a round's requests.
  double effort = 0;
  FixedDraws draws;
  /// One of each for each variant.
  std::deque<TimedPlaces> places;
  std::vector<ContentPath> paths;
  /// Of the latest round.
  double duration = 0;
  std::vector<ListTally> tallies;
  std::vector<double> counts;

  double q() const { return share / contents; }
};

/// A double's leading bits give its band, so nothing need be sorted.
std::deque<PopularityBand> bands_of(const Popularity& popularity) {
  constexpr int dropped_bits = 50;
  const auto band_number = [](double q) { return std::bit_cast<std::uint64_t>(q) >> dropped_bits; };
  std::vector<std::pair<double, double>> sums(band_number(1) + 1);
  for (const double q : popularity.probabilities()) {
    auto& [contents, share] = sums[band_number(std::min(q, 1.0))];
    ++contents;
    share += q;
  }
  std::deque<PopularityBand> bands;
  for (const auto& [contents, share] : sums) {
    if (share > 0) {
      PopularityBand& band = bands.emplace_back(bands.size());
      band.contents = contents;
      band.share = share;
    }
  }
  return bands;
}

/// Means over some rounds, for each request of the whole system.
struct RoundMeans {
  std::vector<double> counts;
  /// By list, for one cache.
  std::vector<ListLoad> loads;
  /// The main metric in each round.
  std::vector<double> values;

  double value() const { return counts[1] / counts[0]; }

  void absorb(const RoundMeans& more) {
    counts.resize(more.counts.size());
    loads.resize(more.loads.size());
    const double weight = 1.0 * more.values.size() / (values.size() + more.values.size());
    for (std::size_t c = 0; c < counts.size(); ++c) {
      counts[c] = std::lerp(counts[c], more.counts[c], weight);
    }
    for (std::size_t l = 0; l < loads.size(); ++l) {
      for (const auto sum : {&ListLoad::length, &ListLoad::requests, &ListLoad::departures}) {
        loads[l].*sum = std::lerp(loads[l].*sum, more.loads[l].*sum, weight);
      }
    }
    values.insert(values.end(), more.values.begin(), more.values.end());
  }

  double standard_error() const {
    double squares = 0;
    for (const double each : values) {
      squares += std::pow(each - value(), 2);
    }
    return std::sqrt(squares / (values.size() - 1) / values.size());
  }
};

class PathTuning {
 public:
  PathTuning(const PathProblem& problem, const SolveOptions& options)
      : problem_(problem),
        options_(options),
        tuner_(problem),
        bands_(bands_of(problem.popularity)) {
    share_effort();
    require_room();
    for (PopularityBand& band : bands_) {
      band.counts.resize(problem.counts);
      for (std::size_t variant = 0; variant < problem.variants; ++variant) {
        TimedPlaces& places = band.places.emplace_back(tuner_.tables(), band.tallies, band.draws);
        band.paths.push_back(problem.path_of({band.q(), variant, places, band.draws, band.counts}));
      }
    }
  }

  PathAnswer answer() {
    Task task("finding the characteristic times", least_stretches * rounds_per_stretch);
    RoundMeans earlier;
    for (int stretch = 1;; ++stretch) {
      RoundMeans latest;
      for (int round = 0; round < rounds_per_stretch; ++round) {
        const RoundMeans means = run_round();
        // Later on, a gain that grew quickly could keep a time swinging.
        tuner_.step(means.loads, stretch == 1 ? 1.25 : 1.08);
        latest.absorb(means);
        task.reach((stretch - 1) * rounds_per_stretch + round + 1,
                   std::max(stretch, least_stretches) * rounds_per_stretch);
      }
      if (stretch >= least_stretches) {
        if (std::optional<PathAnswer> settled =
                answer_from(earlier, latest, stretch == most_stretches)) {
          return std::move(*settled);
        }
      }
      earlier = std::move(latest);
    }
  }

 private:
  /// Half goes by the requests, which decide the metrics. Half goes by the room that the contents
  /// take in the caches, which decides the times.
  void share_effort() {
    const auto room_of = [time = tuner_.longest_time()](const PopularityBand& band) {
      return band.contents * std::clamp(band.q() * time, 1e-300, 1.0);
    };
    double all_room = 0;
    for (const PopularityBand& band : bands_) {
      all_room += room_of(band);
    }
    for (PopularityBand& band : bands_) {
      band.effort = (band.share + room_of(band) / all_room) / 2;
    }
  }

  /// A path must follow a change of the times within about a round. A rare content forgets sooner
  /// than it can spread.
  double requests_per_path(const PopularityBand& band, double longest_time) const {
    constexpr double fewest = 16;
    const double to_forget = std::min(4 * band.q() * longest_time, problem_.requests_to_spread);
    return std::max({tuning_round_requests * band.effort / problem_.variants, to_forget, fewest});
  }

  void require_room() const {
    constexpr double operations_per_visit = 50;
    constexpr double bytes_per_path = 500;
    const double caches = problem_.kind_of.size();
    double visits = 0;
    for (const PopularityBand& band : bands_) {
      visits += problem_.variants *
                (requests_per_path(band, tuner_.longest_time()) * problem_.visits + caches / 4);
    }
    const std::string what = "the approximation for " + counted(caches, "cache");
    require_work(least_stretches * rounds_per_stretch * visits * operations_per_visit, what,
                 "use simulate", options_);
    require_memory(1.0 * bands_.size() * problem_.variants *
                       (bytes_per_path + caches * TimedPlaces::bytes_per_cache),
                   what, "use simulate");
  }

  RoundMeans run_round() {
    const std::size_t lists = tuner_.tables().lists.size();
    const double longest_time = tuner_.longest_time();
    parallel_for(bands_.size(), options_.threads, [&](std::size_t b) {
      PopularityBand& band = bands_[b];
      band.duration = requests_per_path(band, longest_time) / band.q();
      band.tallies.assign(lists, {});
      std::ranges::fill(band.counts, 0);
      for (std::size_t variant = 0; variant < band.paths.size(); ++variant) {
        band.paths[variant](band.duration);
        band.places[variant].end_round(band.duration);
        advance_task(0);
      }
    });

    RoundMeans means{std::vector<double>(problem_.counts), std::vector<ListLoad>(lists)};
    std::vector<ListTally> entered(lists);
    for (const PopularityBand& band : bands_) {
      const double weight = band.contents / problem_.variants / band.duration;
      for (std::size_t c = 0; c < means.counts.size(); ++c) {
        means.counts[c] += weight * band.counts[c];
      }
      for (std::size_t l = 0; l < lists; ++l) {
        const double of_one_cache = weight / tuner_.caches_with(l);
        means.loads[l].length += of_one_cache * band.tallies[l].time_spent;
        means.loads[l].requests += of_one_cache * band.tallies[l].requests;
        means.loads[l].departures += of_one_cache * band.tallies[l].timeouts;
        entered[l].entries += weight * band.tallies[l].entries;
        entered[l].entries_in_step += weight * band.tallies[l].entries_in_step;
      }
    }
    tuner_.set_jitter(means.loads, entered);
    means.values = {means.value()};
    return means;
  }

  /// None while the tuning has not settled, unless it `must_end`.
  std::optional<PathAnswer> answer_from(const RoundMeans& earlier, const RoundMeans& latest,
                                        bool must_end) const {
    RoundMeans both = earlier;
    both.absorb(latest);
    const double scale = problem_.is_relative && both.value() > 0 ? both.value() : 1;
    const double unsettled =
        std::max(std::abs(latest.value() - earlier.value()) / scale, tuner_.residual(both.loads));
    if (!(unsettled <= usual_noise / 2) && !must_end) {
      return std::nullopt;
    }
    const double noise = unsettled + 3 * both.standard_error() / scale;
    if (!(noise <= most_noise)) {
      throw NoAnswer(
          "the approximation did not converge: its sampled paths vary too much; use simulate");
    }
    PathAnswer answer{both.counts, std::max(noise - usual_noise, 0.0), tuner_.times(both.loads)};
    std::ranges::for_each(answer.means, [&](double& mean) { mean /= both.counts.front(); });
    return answer;
  }

  const PathProblem& problem_;
  const SolveOptions& options_;
  TimeTuner tuner_;
  /// The paths refer to their bands, which therefore never move.
  std::deque<PopularityBand> bands_;
};

}  // namespace

void PathProblem::pair_if_alike(std::size_t cache, std::size_t other) {
  const Kind& one = kinds[kind_of[cache]];
  const Kind& two = kinds[kind_of[other]];
  const auto [less, more] = std::minmax(one.capacity, two.capacity);
  // LRU caches come back into step at every request that reaches both, so they need no jitter.
  if (one.policy == two.policy && one.policy != Policy::lru && less > 0 && more <= 1.25 * less) {
    peers.resize(kind_of.size());
    peers[cache].push_back(other);
    peers[other].push_back(cache);
  }
}

std::optional<std::string> why_not_followed(const Cache& cache, const Popularity& popularity) {
  const bool holds_all =
      cache.capacity >= popularity.requested() && traits_of(cache.policy).fills_up;
  if (cache.capacity == 0 || holds_all) {
    return std::nullopt;
  }
  const std::optional<std::string> reason = why_no_table(cache.policy);
  if (!reason) {
    return std::nullopt;
  }
  return fmt::format("{} has no approximation: {}", name_of(cache.policy), *reason);
}

PathAnswer follow_and_tune(const PathProblem& problem, const SolveOptions& options) {
  return PathTuning(problem, options).answer();
}

}  // namespace cachechain
