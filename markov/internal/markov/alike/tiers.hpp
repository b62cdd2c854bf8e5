#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "markov/caches/rule.hpp"
#include "models/assumptions.hpp"

namespace cachechain {

/// Contents whose numbers follow each other.
struct Run {
  Content first = 0;
  std::uint32_t count = 1;

  Content end() const { return first + count; }
};

/// Splits the catalogue into *tiers*, which are runs of equally popular contents of one size. To
/// make them runs, each content gets a *name*: its rank in falling order of popularity.
class Tiers {
 public:
  /// Tied contents stay in one tier unless a list of `apart` has only some of them.
  explicit Tiers(const Popularity& popularity, const Placement& apart = {},
                 const SizeOf& size_of = {});

  std::size_t size() const { return bounds_.size() - 1; }
  Run operator[](std::size_t tier) const {
    return {bounds_[tier], bounds_[tier + 1] - bounds_[tier]};
  }
  std::size_t tier_of(Content name) const;
  /// Whether some tier has several contents.
  bool merges() const { return size() < bounds_.back(); }

  Content name_of(Content content) const { return names_.empty() ? content : names_[content]; }
  Content content_of(Content name) const { return contents_.empty() ? name : contents_[name]; }

 private:
  std::vector<Content> bounds_;
  /// Both are empty if the contents are in that order already.
  std::vector<Content> names_;
  std::vector<Content> contents_;
};

/// Empty if the system has no sizes.
SizeOf sizes_in(const CacheSystem& system);

/// Null for a chain that keeps all contents apart.
using SharedTiers = std::shared_ptr<const Tiers>;

/// Null if merging would gain nothing, or one of the policies may tell contents by their names.
SharedTiers tiers_to_merge(const Popularity& popularity, const std::vector<Policy>& policies,
                           const Placement& apart = {}, const SizeOf& size_of = {});
SharedTiers tiers_to_merge(const CacheSystem& system, const Placement& apart = {});

}  // namespace cachechain
