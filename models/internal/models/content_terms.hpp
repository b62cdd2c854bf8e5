#pragma once

#include <algorithm>
#include <bit>
#include <memory>
#include <span>
#include <vector>

#include "cachechain/models/cache_system.hpp"
#include "models/exact_popularity.hpp"

namespace cachechain {

/// The step of popularity that a probability lies in. A step is an eighth of an octave, and a
/// double's leading bits give it.
inline std::size_t steps_below_one(double q) {
  return (std::bit_cast<std::uint64_t>(1.0) >> 49) -
         (std::bit_cast<std::uint64_t>(std::min(q, 1.0)) >> 49);
}

/// Terms that stand for many contents each.
struct TermList {
  std::vector<double> probabilities;
  std::vector<double> counts;
  /// For each term, one of the contents that it stands for.
  std::vector<std::size_t> contents;

  void add(double probability, double count, std::size_t content) {
    probabilities.push_back(probability);
    counts.push_back(count);
    contents.push_back(content);
  }
};

/// The terms of a sum over the contents. For any f that is smooth in log q, the sum of count · f(q)
/// over the terms is the sum of f(q) over the contents.
///
/// *Listed* terms are the contents themselves, in order. A large power law or large tiers also have
/// *condensed* terms, which are few and spare listing the contents. Their counts may be fractions
/// or negative, but within each step of popularity they add up to the number of its contents.
class ContentTerms {
 public:
  static ContentTerms listed(const Popularity& popularity);
  /// Condensed if the popularity has such terms, and otherwise listed.
  static ContentTerms fewest(const Popularity& popularity);
  /// The fewest that the system's metrics allow. Results `per_content`, sizes and a listed start
  /// need listed terms. No term stands for contents both in a static cache and out of it.
  static ContentTerms of(const CacheSystem& system, bool per_content);

  bool are_listed() const { return condensed_ == nullptr; }
  std::size_t size() const { return condensed_ ? condensed_->counts.size() : popularity_.size(); }
  std::span<const double> probabilities() const {
    return condensed_ ? condensed_->probabilities : popularity_.probabilities();
  }
  double count(std::size_t term) const { return condensed_ ? condensed_->counts[term] : 1; }
  std::size_t content(std::size_t term) const {
    return condensed_ ? condensed_->contents[term] : term;
  }
  /// As `Popularity::weight`, for the contents that a term stands for. None for a condensed power
  /// law.
  std::optional<Number> weight(std::size_t term) const;
  /// Whether all requested contents are exactly as popular, which equal doubles do not prove.
  bool are_requested_equally() const;
  /// False only if no two contents are equally popular.
  bool may_have_ties() const;
  /// The most that rounding has moved a probability or a share, relative to its size.
  double relative_error() const;

  /// Each term's probability. Fractions exist only for listed terms.
  template <class Scalar>
  std::vector<Scalar> probabilities_as() const {
    if constexpr (is_exact<Scalar>) {
      return exact_probabilities(popularity_);
    } else {
      return {probabilities().begin(), probabilities().end()};
    }
  }

  /// By term, count · q: the share of the requests that it stands for.
  template <class Scalar>
  std::vector<Scalar> shares() const {
    std::vector<Scalar> all = probabilities_as<Scalar>();
    for (std::size_t term = 0; condensed_ && term < all.size(); ++term) {
      all[term] *= count(term);
    }
    return all;
  }

 private:
  ContentTerms(Popularity popularity, std::shared_ptr<const TermList> condensed)
      : popularity_(std::move(popularity)), condensed_(std::move(condensed)) {}

  Popularity popularity_;
  std::shared_ptr<const TermList> condensed_;
};

}  // namespace cachechain
