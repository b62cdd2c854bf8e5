#pragma once

#include "src/formulas/counts.hpp"

namespace cachechain {

// `Counts::others_below(a, b)` by convolution, which is quicker for small a and b.

/// The size of panel up to which a catalogue of so many contents should keep their own values.
std::size_t convolved_singly(std::size_t contents, std::int64_t a, std::int64_t b);

/// In operations. Infinite if the catalogue does not allow it.
double convolution_work(const CompressedCatalogue& catalogue, std::int64_t a, std::int64_t b);

/// The counts must not be surely past a or b, or the terms may overflow.
std::vector<double> convolved_others_below(const CompressedCatalogue& catalogue,
                                           std::span<const Toss> tosses, std::int64_t a,
                                           std::int64_t b);

}  // namespace cachechain
