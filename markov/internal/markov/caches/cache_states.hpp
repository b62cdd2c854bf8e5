#pragma once

#include <functional>
#include <vector>

#include "markov/caches/rule.hpp"
#include "markov/chain/state_table.hpp"

namespace cachechain {

/// Numbers the states of one kind of cache as they are met, so that a system's state is a short
/// list of numbers.
class CacheStates {
 public:
  CacheStates(Policy policy, std::size_t capacity) : rule_(rule_of(policy)), capacity_(capacity) {}

  StateId id_of(Tuple held);
  Tuple operator[](StateId id) const { return table_[id]; }
  std::size_t size() const { return table_.size(); }

  struct Step {
    bool hit = false;
    /// Equally likely.
    std::vector<StateId> next;
  };
  /// What a request that reaches the cache does. The result lasts until the next call.
  const Step& step(StateId id, Content content);

  /// Every state that is full of contents from `among`, which is in rising order.
  std::vector<StateId> full_states(const std::vector<Content>& among);

 private:
  void extend(Tuple& prefix, const std::vector<Content>& among, std::size_t from,
              std::vector<StateId>& found);

  const CacheRule& rule_;
  std::size_t capacity_;
  StateTable table_;
  /// The steps of the first states, which a system of several caches asks for again and again.
  std::vector<std::vector<Step>> remembered_;
  std::size_t remembered_steps_ = 0;
  Step latest_;
};

/// In how many ways a cache can hold exactly `held` of `contents` contents.
double arrangements(Policy policy, std::size_t held, std::size_t contents);

/// The contents with a positive probability, in rising order.
std::vector<Content> requested_contents(const Popularity& popularity);

}  // namespace cachechain
