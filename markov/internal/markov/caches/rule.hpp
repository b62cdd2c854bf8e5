#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "base/rational.hpp"
#include "cachechain/models/cache.hpp"
#include "models/cache_state.hpp"
#include "models/own_steps.hpp"

namespace cachechain {

/// Is told each result of a request, with its probability.
using TakeOutcome = std::function<void(const CacheState&, const Rational&)>;

/// A content's size. Empty where each content takes one place.
using SizeOf = std::function<std::uint64_t(Content)>;

struct RuleSetup {
  /// Above 0.
  std::uint64_t capacity = 1;
  /// The policy's parameter, or 0 if it has none. An integer parameter is also in `count`.
  Rational parameter;
  std::size_t count = 0;
  SizeOf size_of;

  std::uint64_t size(Content content) const { return size_of ? size_of(content) : 1; }
  std::uint64_t used(const MarkedList& list) const;
  /// Whether the content would fit beside those that are held.
  bool has_room(const CacheState& state, Content content) const;
};

/// One kind of policy as the exact side states it. It shares no code with the simulators' stores,
/// because their agreement would otherwise prove nothing.
struct RuleRow {
  /// What a request that reaches the cache does, if it leaves nothing to chance; otherwise `after`
  /// gives its results. Both may change the state, which has at least one list. The content is no
  /// larger than the cache.
  void (*step)(CacheState& state, Content content, const RuleSetup& setup) = nullptr;
  void (*after)(CacheState& state, Content content, const RuleSetup& setup,
                const TakeOutcome& take) = nullptr;
  /// Removes a content that is held. Null if that is only to take it out of its list.
  void (*erase)(CacheState& state, Content content) = nullptr;
  /// False if the order of the contents means nothing, which only a countable policy may say.
  bool ordered = true;
  /// Without sizes, a hit has one outcome, and a miss in a full cache one for each content, all
  /// equally likely.
  bool evicts_evenly = false;
  /// In how many ways hits can mark so many contents in one order. It only makes refusals quicker.
  double (*markings)(std::size_t held, double parameter) = nullptr;
  /// Also only for quick refusals: the number of ghosts as a share of the capacity, and roughly how
  /// many values the lengths of its lists and `CacheState::dial` can take together.
  double ghosts = 0;
  double (*shapes)(double capacity) = nullptr;
};

/// A user's own rule gets a row with neither `step` nor `after`.
const RuleRow& rule_row_of(Policy policy);

/// Throws Refused, with what would work, if the policy's states never end.
void require_finite_chain(Policy policy, const Message& otherwise = "use simulate");

/// Any policy's rule at one capacity.
class CacheRule {
 public:
  CacheRule(Policy policy, std::uint64_t capacity, SizeOf size_of = {});

  std::uint64_t capacity() const { return setup_.capacity; }
  const RuleSetup& setup() const { return setup_; }
  bool ordered() const { return row_.ordered; }
  bool evicts_evenly() const { return row_.evicts_evenly; }
  bool countable() const { return countable_; }
  /// The probabilities sum to exactly 1, and some may be 0. The state is used up.
  void for_each_outcome(CacheState& state, Content content, const TakeOutcome& take);
  /// What the expiry or the invalidation of a content that is held does. It leaves no ghost.
  void erase(CacheState& state, Content content) const;
  /// The state with these contents just inserted, oldest first.
  CacheState start_with(std::span<const Content> newest_first);

 private:
  const RuleRow& row_;
  RuleSetup setup_;
  bool countable_;
  Rational certain_ = 1;
  std::optional<OwnSteps> own_;
};

}  // namespace cachechain
