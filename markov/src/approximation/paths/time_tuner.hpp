#pragma once

#include "src/approximation/paths/tuned_paths.hpp"

namespace cachechain {

/// Moves each list's time towards the one that gives the list its length, from noisy measurements.
class TimeTuner {
 public:
  /// It starts from the times of lone caches.
  explicit TimeTuner(const PathProblem& problem);

  const JoinedTables& tables() const { return tables_; }

  /// `loads` is by list, for one cache of its kind. A list's gain is multiplied by `growth` while
  /// its error keeps its sign, and is halved when the sign changes (Kesten, 1958).
  void step(std::span<const ListLoad> loads, double growth);

  /// Gives the times of caches with peers their jitter. Both arguments are by list.
  void set_jitter(std::span<const ListLoad> loads, std::span<const ListTally> tallies);

  /// About how far the hit ratio is moved by what these loads lack of their lengths.
  double residual(std::span<const ListLoad> loads) const;

  /// With the lengths of these loads. A list that never overflows in them has an infinite time.
  std::vector<CharacteristicTime> times(std::span<const ListLoad> loads) const;

  /// Of all the lists.
  double longest_time() const;

  /// The number of caches whose kind has this list.
  double caches_with(std::size_t list) const { return caches_with_[list]; }

 private:
  /// By list, the share by which it is too long, from −1 to 1.
  std::vector<double> excesses(std::span<const ListLoad> loads) const;

  JoinedTables tables_;
  /// By list.
  std::vector<double> caches_with_;
  std::vector<double> own_variations_;
  std::vector<double> gains_;
  std::vector<double> earlier_;
};

}  // namespace cachechain
