#pragma once

#include <functional>
#include <map>
#include <unordered_map>
#include <vector>

#include <utility>
#include "markov/alike/tiers.hpp"
#include "markov/caches/rule.hpp"
#include "markov/chain/state_table.hpp"

namespace cachechain {

/// Numbers the states of one kind of cache as they are met, so that a system's state is a short
/// list of numbers.
class CacheStates {
 public:
  CacheStates(Policy policy, std::uint64_t capacity, SizeOf size_of = {})
      : rule_(policy, capacity, std::move(size_of)) {}
  /// Its moves point into it.
  CacheStates(const CacheStates&) = delete;
  CacheStates(CacheStates&&) = default;

  StateId id_of(const CacheState& state);
  StateId start_with(std::span<const Content> newest_first) {
    return id_of(rule_.start_with(newest_first));
  }
  CacheState operator[](StateId id) const;
  std::size_t size() const { return table_.size(); }
  /// No two states have the same.
  std::string label(StateId id, std::size_t catalogue) const;

  using Chance = std::pair<const Rational, double>;
  struct Move {
    StateId to = 0;
    /// Whether the requested content is then held.
    bool holds = false;
    const Chance* chance = nullptr;

    /// As a double it is rounded once.
    template <class Scalar>
    const Scalar& probability() const {
      return std::get<is_exact<Scalar> ? 0 : 1>(*chance);
    }
  };
  struct Step {
    bool hit = false;
    /// To different states, of which one may be the state itself.
    std::vector<Move> moves;

    bool stays_at(StateId id) const { return moves.size() == 1 && moves[0].to == id; }
  };
  /// What a request that reaches the cache does. The result lasts until the next call.
  const Step& step(StateId id, Content content);
  /// The same for a cache without sizes whose order means nothing, where the first of each run in
  /// `alike` is evicted for all of that run. Its work does not grow with the capacity.
  const Step& step_among(StateId id, Content content, std::span<const Run> alike);
  /// The state after the content has expired or was invalidated. It need not be held.
  StateId erased(StateId id, Content content);
  bool holds(StateId id, Content content);
  bool has_sizes() const { return rule_.setup().size_of != nullptr; }
  bool ordered() const { return rule_.ordered(); }

  /// The contents that a state names, ghosts too: one by one in its order, or in rising runs if
  /// order means nothing.
  void list_named(StateId id, std::vector<Run>& named);
  /// The state with these in their places. Runs may come in any order.
  StateId with_named(StateId id, std::vector<Run>& named);

  /// Visits the start for each way to list `held` contents that fit, from `among`, which is in
  /// rising order.
  void for_each_start(std::size_t held, const std::vector<Content>& among,
                      const std::function<void(StateId)>& visit);

 private:
  struct MemoryHash {
    std::size_t operator()(const RuleMemory& memory) const { return memory.hash(); }
  };

  /// Into `packed_`: just the contents if they are all there is, and just their runs if their order
  /// means nothing.
  void pack(const CacheState& state);
  StateId add_packed();
  /// Visits each name in `packed_`, of a cache that has an order.
  template <class Visit>
  void for_each_packed_name(bool ghosts_too, Visit visit);
  const Chance* chance_of(const Rational& probability);
  void work_out(StateId id, Content content, Step& step);

  CacheRule rule_;
  StateTable table_;
  /// Kept to be used again, since a state's steps are mostly asked for together.
  State packed_;
  std::optional<StateId> unpacked_id_;
  CacheState unpacked_;
  CacheState changed_;
  std::vector<Run> runs_;
  std::vector<Run> changed_runs_;

  /// A user's memories, by their numbers and back. The empty one is 0.
  std::vector<RuleMemory> memories_{RuleMemory()};
  std::unordered_map<RuleMemory, std::uint32_t, MemoryHash> memory_numbers_;
  /// The first to be labelled with each text. Any other has its number added.
  mutable std::map<std::string, std::uint32_t> memory_with_text_{{"", 0}};
  /// Each probability that has occurred, with its double.
  std::map<Rational, double> chances_;
  const Chance* last_chance_ = nullptr;
  /// By count: that share of the capacity, once it has occurred.
  std::unordered_map<std::size_t, const Chance*> shares_;
  /// The steps of the first states, which a system of several caches asks for again and again.
  std::vector<std::vector<Step>> remembered_;
  std::size_t remembered_steps_ = 0;
  Step latest_;
  /// The numbers packed since the memory limit was last looked at.
  std::size_t unchecked_ = 0;
};

/// The contents with a positive probability, in rising order.
std::vector<Content> requested_contents(const Popularity& popularity);

}  // namespace cachechain
