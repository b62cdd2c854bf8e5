#pragma once

#include <cmath>
#include <span>

#include "models/content_terms.hpp"

namespace cachechain {

/// Content i, from 0, has the weight ((1 + shift) / (i + 1 + shift))^exponent.
struct PowerLaw {
  std::size_t contents = 0;
  double exponent = 0;
  double shift = 0;

  /// Between two contents, this interpolates.
  double weight(double content) const {
    return exponent > 0 ? std::pow((1 + shift) / (content + 1 + shift), exponent) : 1;
  }

  /// The law's terms, with the weights divided by `total`. A new term begins at each of the `cuts`.
  TermList terms(double total, std::span<const std::size_t> cuts = {}) const;
};

}  // namespace cachechain
