#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cachechain/base/number.hpp"

namespace cachechain {

/// A content's place in the catalogue, from 0. Users see it as A, B, C, ... or 1, 2, 3, ...
using Content = std::uint32_t;

/// The probability with which a request asks for each content. Cheap to copy.
///
/// A large law or large tiers are listed content by content only when a method needs that. The
/// formulas and the approximation do not, and so they take far larger catalogues.
class Popularity {
 public:
  /// The most contents that can be listed.
  static constexpr std::size_t max_contents = 100'000'000;
  /// The most contents of a law or of tiers: 1e12, or 1e9 where a `size_t` has 32 bits.
  static constexpr auto max_law_contents =
      static_cast<std::size_t>(SIZE_MAX > UINT32_MAX ? 1e12 : 1e9);

  static Popularity uniform(std::size_t contents);
  /// Rank i, from 1, has weight (i + shift)^−exponent. A shift makes it Mandelbrot–Zipf.
  static Popularity zipf(std::size_t contents, const Number& exponent, const Number& shift = 0);
  /// The weights are divided by their sum. Some may be 0.
  static Popularity weighted(std::vector<Number> weights);
  /// The same from their text, as "1/2,1/3,1/6".
  static Popularity listed(std::string_view weights);

  /// So many contents of one weight.
  struct Tier {
    std::size_t contents = 0;
    Number weight;
  };
  /// The contents are numbered tier by tier.
  static Popularity tiered(std::vector<Tier> tiers);

  std::size_t size() const;
  bool is_listable() const { return size() <= max_contents; }
  /// Throws Refused if the contents are too many to list, as does every call that lists them.
  void require_listable() const;
  double operator[](Content content) const { return probabilities()[content]; }
  std::span<const double> probabilities() const;

  /// The most that rounding has moved any of those, as a share of it.
  double relative_error() const;

  /// How many contents have a positive probability.
  std::size_t requested() const;
  /// The `count` most popular contents in order, the lower number first on a tie.
  std::vector<Content> most_popular(std::size_t count) const;
  /// A content's exact weight, before normalising; none where the law's weights are irrational.
  std::optional<Number> weight(Content content) const;
  /// Whether two contents are exactly as popular, which equal doubles do not prove.
  bool are_tied(Content a, Content b) const;
  /// The same law over another catalogue; none for weights or tiers.
  std::optional<Popularity> resized(std::size_t contents) const;
  /// The law among some of the contents, numbered in this order, of which one must be requested.
  /// So many `unrequested` contents follow them. Its `text` is the whole law's.
  Popularity among(std::vector<Content> members, std::size_t unrequested = 0) const;

  /// The law as `--popularity` spells it.
  std::string text() const;

 private:
  friend class ContentTerms;
  friend class PopularityMemory;
  struct Law;
  explicit Popularity(std::shared_ptr<const Law> law) : law_(std::move(law)) {}
  std::shared_ptr<const Law> law_;
};

}  // namespace cachechain
