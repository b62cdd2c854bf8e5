#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "models/cache_store.hpp"
#include "models/policy_facts.hpp"
#include "models/sized_store.hpp"
#include "src/slot_order.hpp"

namespace cachechain {

struct PolicyParameter {
  /// Empty if the policy has none.
  std::string_view symbol;
  std::string_view meaning;
  double least = 1;
  double most = 1;
  bool is_whole = true;
  /// What the name alone means: the typical value, nothing at all, or no limit and so no finite
  /// chain.
  enum class Omitted { typical, refused, unlimited } omitted = Omitted::typical;
  std::string_view typical;
};

/// The slowness of a policy that protects a content once it is requested twice within about a
/// cache's worth of misses. It also serves as a guess for policies of which nothing is known.
inline double usual_slowness(const Contest& contest, double /*parameter*/) {
  return 4 + 4 / (contest.rerequest * contest.capacity);
}

struct StoreMakers {
  std::unique_ptr<CacheStore> (*plain)(const StoreSetup&, std::size_t catalogue,
                                       std::span<const Content> start);
  std::unique_ptr<SizedStore> (*sized)(const StoreSetup&, std::uint64_t seed);
};

/// One kind of policy, for the simulators and `replay`.
struct PolicyRow {
  std::string_view name;
  StoreMakers make;
  PolicyTraits traits;
  PolicyParameter parameter;
  /// The parameter is 0 if there is none.
  double (*slowness)(const Contest&, double parameter) = usual_slowness;
  /// Corrects the traits where some value of the parameter changes them.
  void (*refine)(PolicyTraits&, double parameter) = nullptr;
  /// Why the policy has no chain, if it has none.
  std::string_view why_no_chain;
};

/// It begins with the named values of `Policy`, in their order.
const std::vector<PolicyRow>& policy_table();

}  // namespace cachechain
