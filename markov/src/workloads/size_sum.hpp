#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "src/formulas/catalogue.hpp"

namespace cachechain {

/// The contents of one size.
struct SizeClass {
  std::int64_t size = 1;
  std::vector<CompressedCatalogue::Node> nodes;
};

/// The total size of the distinct contents that are requested within a time, with requests at the
/// times of a Poisson process of rate 1. Its law comes from its characteristic function.
class SizeSum {
 public:
  /// The classes are in rising order of size. What has a probability below e^−depth is neglected.
  SizeSum(std::vector<SizeClass> classes, double depth);

  /// Of all the classes, in their order.
  std::size_t nodes() const { return nodes_; }
  const std::vector<SizeClass>& classes() const { return classes_; }

  /// Where the sum surely lies, with all the contents or without any one.
  struct Range {
    std::int64_t low = 0;
    std::int64_t high = 0;
  };
  Range range_at(double time) const;

  /// Frequencies from 0 to π.
  struct Band {
    double low = 0;
    double high = 0;
  };
  /// Outside these the characteristic function is negligible, at all times from `first` to `last`.
  /// It gives up, with one band of all frequencies, after `most_work` operations.
  std::vector<Band> bands_between(double first, double last, double most_work) const;
  /// The operations of one call of `fits_beside_others`.
  double work_at(double time, std::span<const Band> bands) const;

  /// By node, the probability that one content's size and those of the others that were requested
  /// add up to at most `room`.
  std::vector<double> fits_beside_others(double time, std::int64_t room,
                                         std::span<const Band> bands) const;

 private:
  std::vector<SizeClass> classes_;
  double depth_;
  std::size_t nodes_ = 0;
  double total_size_ = 0;
};

}  // namespace cachechain
