#pragma once

#include <cstddef>
#include <vector>

namespace cachechain {

/// A cache as one content sees it: a row of places, which it enters at the first and is pushed out
/// of at the last.
struct PlaceRow {
  std::size_t places;
  double delivery;
  /// Whether a hit returns the content to the first place.
  bool renews;
};

/// The long-run probability that a content is in none of the rows, to within `tolerance`. It is
/// requested at rate 1, and pushed on in just the rows of a set, whose bits name them, at the rate
/// `pushes[set]`. Throws NoAnswer if the iteration falls short.
double chance_in_no_row(const std::vector<PlaceRow>& rows, const std::vector<double>& pushes,
                        double tolerance);

}  // namespace cachechain
