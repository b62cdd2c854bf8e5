#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "models/traffic/fitted_model.hpp"

namespace cachechain {

/// What a first pass over a trace shows of each content.
struct ContentTotals {
  std::vector<std::uint64_t> requests;
  /// Of all its requests. Empty without sizes.
  std::vector<double> bytes;

  double mean_size(std::size_t content) const { return bytes[content] / requests[content]; }
};

/// The contents by how often each is requested: 1, 2, 3 or 4 times, and then by powers of two. With
/// sizes, each of those is split into a few groups by size.
struct ContentClasses {
  /// With their contents and sizes, but no gaps yet.
  std::vector<FittedModel::ContentClass> classes;
  /// By content. It means nothing for one without requests.
  std::vector<std::uint8_t> class_of;
};

ContentClasses classes_of(const ContentTotals& totals);

/// By least squares over ranks that are evenly spaced on a logarithmic scale. It leaves out the ids
/// that are requested once, whose counts say little about their popularity.
std::optional<double> zipf_exponent_of(const std::vector<std::uint64_t>& counts);

}  // namespace cachechain
