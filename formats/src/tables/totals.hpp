#pragma once

#include <string_view>

#include "cachechain/base/message.hpp"
#include "cachechain/base/number.hpp"

namespace cachechain {

/// As "Total" or "Grand Total", in several languages.
bool is_total_label(std::string_view label);
/// The same, or a longer label with such a word in it, as "Total views".
bool could_label_total(std::string_view label);
/// Empty, NULL or the like, as databases label a total.
bool is_null_label(std::string_view label);

/// Whether a number is unlikely to equal a sum by chance: it has three significant digits or more,
/// or is 1 or 100, as the total of shares is.
bool is_telling_sum(double sum);

/// Asks whether a row, which equals the sum of the others, is their total.
Message question_on_total(std::string_view row);

/// A sum of numbers that may have been rounded.
class RoundedSum {
 public:
  void add(const Number& number);
  void take_back(const Number& number);

  double value() const { return sum_; }
  /// Whether `total` is the sum, as closely as their last digits allow, and within 2%.
  bool agrees_with(const Number& total) const;

 private:
  long double sum_ = 0;
  double slack_ = 0;
};

}  // namespace cachechain
