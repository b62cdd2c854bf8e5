#include "markov/alike/tiers.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <ranges>

#include <tuple>
#include "base/task.hpp"
#include "models/content_terms.hpp"
#include "models/policy_facts.hpp"

namespace cachechain {
namespace {

/// By content, a number that is the same for those that are in the same lists, and 0 for those in
/// none. Empty if there are no lists.
std::vector<std::uint32_t> memberships(const Placement& lists, std::size_t contents) {
  std::vector<std::uint32_t> kinds(lists.empty() ? 0 : contents);
  std::uint32_t known = 0;
  for (const std::vector<Content>& list : lists) {
    std::map<std::uint32_t, std::uint32_t> with_this_list;
    for (const Content content : list) {
      const auto [entry, is_new] = with_this_list.try_emplace(kinds[content], known + 1);
      known += is_new ? 1 : 0;
      kinds[content] = entry->second;
    }
  }
  return kinds;
}

}  // namespace

SizeOf sizes_in(const CacheSystem& system) {
  if (system.demand().sizes.empty()) {
    return {};
  }
  return [system](Content content) { return system.demand().size_of(content); };
}

Tiers::Tiers(const Popularity& popularity, const Placement& apart, const SizeOf& size_of) {
  const std::span<const double> q = popularity.probabilities();
  const std::vector<std::uint32_t> kinds = memberships(apart, q.size());
  const auto key = [&](Content c) {
    return std::tuple(q[c], kinds.empty() ? 0 : kinds[c], size_of ? size_of(c) : 1);
  };
  const auto all = std::views::iota(Content{0}, static_cast<Content>(q.size()));
  if (!std::ranges::is_sorted(all, std::greater(), key)) {
    contents_.assign(all.begin(), all.end());
    names_ = contents_;
    std::ranges::stable_sort(contents_, std::greater(), key);
    std::ranges::for_each(all, [&](Content name) { names_[contents_[name]] = name; });
  }
  bounds_ = {0};
  Pace pace(0);
  for (Content name = 1; name < q.size(); ++name) {
    pace.step();
    const Content a = content_of(name - 1);
    const Content b = content_of(name);
    if (key(a) != key(b) || !popularity.are_tied(a, b)) {
      bounds_.push_back(name);
    }
  }
  bounds_.push_back(q.size());
}

std::size_t Tiers::tier_of(Content name) const {
  return std::ranges::upper_bound(bounds_, name) - bounds_.begin() - 1;
}

SharedTiers tiers_to_merge(const Popularity& popularity, const std::vector<Policy>& policies,
                           const Placement& apart, const SizeOf& size_of) {
  if (!std::ranges::all_of(policies, &PolicyFacts::ignores_names, facts_of) ||
      !ContentTerms::fewest(popularity).may_have_ties()) {
    return nullptr;
  }
  const auto tiers = std::make_shared<const Tiers>(popularity, apart, size_of);
  return tiers->merges() ? tiers : nullptr;
}

SharedTiers tiers_to_merge(const CacheSystem& system, const Placement& apart) {
  require_covered("the merging of contents",
                  {Feature::delays, Feature::sizes, Feature::invalidations, Feature::expiry},
                  system.features());
  std::vector<Policy> policies(system.caches().size());
  std::ranges::transform(system.caches(), policies.begin(), &Cache::policy);
  return tiers_to_merge(system.popularity(), policies, apart, sizes_in(system));
}

}  // namespace cachechain
