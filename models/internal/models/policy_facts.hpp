#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cachechain/models/own_rule.hpp"

namespace cachechain {

/// What may be assumed of a policy. Each trait allows a shortcut, and none is needed for a right
/// answer, so all are off unless the policy's row turns them on.
struct PolicyTraits {
  /// The policies that a formula was derived for.
  enum class Family { none, lru, fifo_or_random };

  /// Every step has one outcome.
  bool deterministic = false;
  /// A miss always inserts, and evicts only from a full cache.
  bool always_admits = false;
  /// With room for all the requested contents it comes to hold them all, whatever it held before.
  bool fills_up = false;
  /// Its state is one list without marks, and with too little room a lone cache comes to every
  /// arrangement of the requested contents. So its states can be counted.
  bool countable = false;
  /// The proof in docs/methods.md that caches have one closed class covers it.
  bool forgets_start = false;
  Family formula = Family::none;

  bool has_formula() const { return formula != Family::none; }
};

/// How hard it is for a newcomer to win a place in a cache.
struct Contest {
  double capacity = 1;
  /// The chance that the last content to deserve a place is requested again before the next miss.
  double rerequest = 1;
};

/// All that a value of `Policy` stands for.
struct PolicyFacts {
  /// With its parameter, as "slru:2".
  std::string name;
  /// Without it. Empty for a user's own rule.
  std::string_view kind;
  std::optional<Number> parameter;
  PolicyTraits traits;
  std::optional<OwnRule> own;
  /// Empty if the policy has a chain. Otherwise the start of a refusal, which one more remedy ends.
  std::string why_no_chain;

  bool has_chain() const { return why_no_chain.empty(); }
  double parameter_or_zero() const { return parameter ? parameter->value() : 0; }
  bool ignores_names() const { return !own || own->ignores_names; }
};

const PolicyFacts& facts_of(Policy policy);
inline const PolicyTraits& traits_of(Policy policy) { return facts_of(policy).traits; }

/// Throws Refused for a user's own rule, which cannot evict by size or erase an entry.
void require_built_in(Policy policy);

/// What `policy_of` makes of a rule's name. Throws BadInput if it can be none.
std::string rule_name(const std::string& given);
/// The user's rule of this name, if there is one.
std::optional<Policy> rule_named(std::string_view name, const std::vector<Policy>& rules);

/// About how many times longer than Random the policy takes to forget its start.
double slowness_of(Policy policy, const Contest& contest);

/// Of every kind of policy, in the table's order: its name, and as help spells it, like "slru[:S]".
std::vector<std::string> policy_kinds();
std::vector<std::string> policy_spellings();
/// One policy of each kind, with a typical parameter; and those of them that have a chain.
std::vector<Policy> typical_policies();
std::vector<Policy> typical_policies_with_chains();

/// A cache this large is never full, so stores and rules may take it for any larger one.
constexpr std::uint64_t boundless_capacity = std::uint64_t{1} << 40;

}  // namespace cachechain
