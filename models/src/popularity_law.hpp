#pragma once

#include <atomic>
#include <mutex>

#include "base/recent_values.hpp"
#include "cachechain/models/popularity.hpp"
#include "src/power_law.hpp"

namespace cachechain {

struct Popularity::Law {
  /// Every content's probability.
  struct Listing {
    std::vector<double> probabilities;
    double relative_error = 0;
  };

  std::size_t contents = 0;
  std::size_t requested = 0;
  /// The most that rounding has moved a weight, as a share of it.
  double weight_error = 0;
  /// Listed weights, as text with commas between, which is far smaller than Numbers are.
  std::string weights;
  /// Where every `weights_per_start`-th starts in that text.
  std::vector<std::size_t> starts;
  std::vector<Tier> tiers;
  /// Each tier's first content.
  std::vector<std::size_t> tier_starts;
  Number exponent;
  Number shift;
  /// For a part of another law: that law, and the numbers that the part's contents have in it.
  std::optional<Popularity> whole;
  std::vector<Content> members;
  /// Only a large power law or large tiers have condensed terms, and the sum of the weights with
  /// them.
  std::shared_ptr<const TermList> terms;
  long double total = 0;
  /// It has room for a few catalogues, and for the approximations of 16 different caches.
  mutable RecentValues memory{32};

  bool is_power_law() const { return weights.empty() && tiers.empty() && !whole; }
  PowerLaw power_law() const { return {contents, exponent.value(), shift.value()}; }
  /// For listed weights or tiers, not for a power law.
  std::string_view weight_text(std::size_t content) const;

  /// Completes a law from each content's weight.
  void complete_from(std::vector<double> each);
  /// Completes a power law or tiers. A large one is condensed, and listed only if that is asked
  /// for.
  void complete();
  const Listing& listing() const;

 private:
  std::vector<double> each_weight() const;
  Listing normalised(std::vector<double> each) const;
  /// The terms of the requested contents, with their weights divided by `divisor`.
  TermList terms_over(long double divisor) const;
  void condense();

  mutable std::mutex listing_mutex_;
  mutable std::atomic<bool> is_listed_ = false;
  mutable Listing listing_;
};

/// Refuses more contents than can be listed, or than the memory limit has room for.
void require_room_to_list(std::size_t contents);

}  // namespace cachechain
