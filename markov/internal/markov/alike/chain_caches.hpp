#pragma once

#include <memory>
#include <string>
#include <vector>

#include <algorithm>
#include "markov/alike/tiers.hpp"
#include "markov/caches/cache_states.hpp"

namespace cachechain {

/// The caches of any system's chain. A state has one number for each, and may go on with `notes`
/// numbers for each of the first names, such as a content's requests in flight.
///
/// With tiers, the caches hold names instead of contents, and `rename` merges the states that
/// differ by swapping alike contents. Without them a name is the content itself.
class ChainCaches {
 public:
  ChainCaches(std::vector<std::shared_ptr<CacheStates>> caches, const Popularity& popularity,
              SharedTiers tiers, std::size_t notes = 0);

  std::size_t size() const { return caches_.size(); }
  CacheStates& operator[](std::size_t k) const { return *caches_[k]; }
  const SharedTiers& tiers() const { return tiers_; }
  Content name_of(Content content) const { return tiers_ ? tiers_->name_of(content) : content; }
  Content content_of(Content name) const { return tiers_ ? tiers_->content_of(name) : name; }

  /// As "C", or "C or alike" if it stands for several contents.
  std::string label(Run alike) const;

  // These three speak of contents.
  StateId start_with(std::size_t k, std::vector<Content> newest_first) const;
  StateId id_of(std::size_t k, CacheState state) const;
  /// The number under which cache k's state shows the contents that its names stand for.
  StateId as_contents(std::size_t k, StateId id) const;

  /// Visits runs that cover the catalogue, each of names that play one role in the state.
  template <class Visit>
  void for_each_role(const State& state, Visit visit) {
    if (tiers_) {
      std::ranges::for_each(roles_in(state), visit);
      return;
    }
    for (Content content = 0; content < contents_; ++content) {
      visit(Run{content});
    }
  }

  /// Whether `step` depends on more of the state than cache k's own number.
  bool evicts_by_role(std::size_t k) const {
    return tiers_ && !caches_[k]->ordered() && !caches_[k]->has_sizes();
  }
  /// What a request that reaches cache k does. One victim may stand for all that play its role.
  const CacheStates::Step& step(const State& state, std::size_t k, Content name) {
    return evicts_by_role(k) ? caches_[k]->step_among(state[k], name, roles_in(state))
                             : caches_[k]->step(state[k], name);
  }

  /// Brings a state to the one form that stands for all its renamings. `new_names` gets what each
  /// name that has notes has become.
  void rename(State& state, State* new_names = nullptr);

  /// The operations of one renaming among so many roles, beyond those of any short state.
  static double renaming_work(double roles) { return 400 * std::max(roles - 16, 0.0); }
  /// Their sum so far.
  double work() const { return work_; }

 private:
  /// Sets `cuts_`, between which all names play one role, and `named_`.
  void cut(const State& state);
  void cut_at_tiers(Run run);
  void sort_cuts();
  std::vector<Run> roles_in(const State& state);
  /// Visits the pieces between cuts that make up a run.
  template <class Visit>
  void for_each_piece(Run run, Visit visit) const;
  Run piece(std::size_t at) const { return {cuts_[at], cuts_[at + 1] - cuts_[at]}; }
  std::size_t noted_in(const State& state) const {
    return notes_ == 0 ? 0 : (state.size() - size()) / notes_;
  }
  /// Sets `new_firsts_`.
  void order_by_role(const State& state);

  std::vector<std::shared_ptr<CacheStates>> caches_;
  std::size_t contents_;
  SharedTiers tiers_;
  std::size_t notes_;
  double work_ = 0;

  // Kept to be used again.
  std::vector<std::vector<Run>> named_;
  std::vector<Run> renamed_;
  State cuts_;
  State roles_;
  State order_;
  State new_firsts_;
  State old_notes_;
};

}  // namespace cachechain
