#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "cachechain/models/cache_system.hpp"
#include "markov/alike/chain_caches.hpp"
#include "markov/chain/model.hpp"

namespace cachechain {

/// Which states a chain of caches is grown from.
struct Seeds {
  /// Every start with full caches or, with sizes, every start that fits. A user's own rule starts
  /// empty instead, as it does for its author.
  bool all_full = false;
  /// With `all_full`: enough starts to reach every closed class that any start can. Where states
  /// cannot be counted, those are the full and the partly full ones, for a user's rule too.
  bool every_class = false;
  /// The system's start, which is then the chain's.
  bool start = false;
};

/// The states of several caches together: one number for each cache.
class JointStates {
 public:
  /// With `merge_mirrors`, states that differ by swapping identical caches are one, and with
  /// `tiers` those that differ by swapping alike contents.
  JointStates(CacheSystem system, bool merge_mirrors, const SharedTiers& tiers = nullptr);

  const CacheSystem& system() const { return system_; }
  std::size_t caches() const { return bank_.size(); }
  ChainCaches& bank() { return bank_; }
  /// The groups of two or more caches that are merged.
  const std::vector<std::vector<std::size_t>>& mirrors() const { return mirrors_; }

  /// Brings the first `upto` caches of a state to the one form that stands for their mirror images.
  void sort_mirrors(State& state, std::size_t upto) const;
  /// Brings a state without notes to the one form that stands for all that are merged with it.
  void merge(State& state);

  State state_of(const Snapshot& snapshot);
  /// Of the first `caches()` numbers of the state.
  std::string label(const State& state) const;

  template <class Scalar>
  void plant(Seeds seeds, const typename Model<Scalar>::Seed& seed);

  /// The most that a planted probability is off by, as a share of itself.
  double planting_error(Seeds seeds) const;

  /// How many starts are full of contents from a catalogue of `contents`.
  double full_count(std::size_t contents) const;
  /// About how many states all those of the whole catalogue lead to; infinite if that is not known.
  double count_from_all_starts() const;
  /// A lower bound on the number of states that the seeds reach; with tiers, an estimate of one.
  double least_count(Seeds seeds) const;
  /// In how many ways the identical caches that are merged can be swapped.
  double mirrorings() const;
  /// With tiers: how many forms of a state `merge` tries.
  double mirror_images() const { return std::max<double>(mirror_orders_.size(), 1); }

 private:
  /// By state, how many full starts give it.
  using Starts = std::map<StateId, std::size_t>;

  /// The fewest and the most contents that cache k starts with.
  std::pair<std::size_t, std::size_t> start_sizes(std::size_t k, Seeds seeds, bool drawn) const;

  Starts starts_of(std::size_t k, Seeds seeds, bool drawn);
  void for_each_choice(const std::vector<Starts>& choices,
                       const std::function<void(const State&)>& visit);
  template <class Scalar>
  Scalar chance_of_drawing(const State& state, const std::vector<Starts>& choices) const;
  /// `count(k)` for each cache, asked once for those that are alike and start alike.
  std::vector<double> each_count(const std::function<double(std::size_t)>& count) const;
  double merged_product(const std::vector<double>& counts) const;
  double least_alone(std::size_t k) const;
  double least_merged() const;

  CacheSystem system_;
  /// Identical caches share their numbering.
  ChainCaches bank_;
  std::vector<std::vector<std::size_t>> mirrors_;
  /// With tiers: every order of the caches that only swaps mirrors.
  std::vector<std::vector<std::size_t>> mirror_orders_;
};

/// Many identical caches cannot be merged together with contents. This gives the `tiers`, or null
/// if the caches then have more orders than the contents.
SharedTiers unless_mirrors_gain_more(const CacheSystem& system, const SharedTiers& tiers);

}  // namespace cachechain
