#include "src/tables/numbers.hpp"

#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "formats/records.hpp"
#include "formats/spelling.hpp"

namespace cachechain {
namespace {

std::size_t leading_digits(std::string_view text) {
  return std::ranges::find_if_not(text, is_digit) - text.begin();
}

/// Moves a decimal from the start of a cell to its plain form.
class DecimalCopier {
 public:
  DecimalCopier(std::string_view cell, const Notation& notation)
      : rest_(cell), notation_(notation) {}

  std::optional<std::string> number() {
    bool valid = copy_decimal();
    if (const std::string_view sign = trimmed(rest_); sign.starts_with('/')) {
      plain_ += '/';
      rest_ = trimmed(sign.substr(1));
      valid = valid && copy_decimal();
    } else if (sign == "%" && !grouped_) {
      plain_ += '%';
      rest_ = "";
    }
    return valid && rest_.empty() ? std::optional(std::move(plain_)) : std::nullopt;
  }

 private:
  std::size_t copy(std::size_t count) {
    plain_ += rest_.substr(0, count);
    rest_.remove_prefix(count);
    return count;
  }

  void copy_sign() { copy(rest_.starts_with('-') || rest_.starts_with('+') ? 1 : 0); }

  bool copy_thousands() {
    for (const std::string_view mark : {notation_.decimal == '.' ? "," : ".", "\u202F", "'", "’",
                                        notation_.spaces_group ? " " : "'"}) {
      if (rest_.starts_with(mark) && leading_digits(rest_.substr(mark.size())) == 3) {
        rest_.remove_prefix(mark.size());
        return copy(3) > 0;
      }
    }
    return false;
  }

  bool copy_decimal() {
    copy_sign();
    const bool from_zero = rest_.starts_with('0');
    std::size_t digits = copy(leading_digits(rest_));
    while (!rest_.empty() && digits >= 1 && digits <= 3 && !from_zero && copy_thousands()) {
      grouped_ = true;
    }
    // A point needs a digit on one side, and a comma on both.
    if (rest_.starts_with(notation_.decimal) &&
        (notation_.decimal == '.' || (digits > 0 && leading_digits(rest_.substr(1)) > 0))) {
      plain_ += '.';
      rest_.remove_prefix(1);
      digits += copy(leading_digits(rest_));
    }
    if (!grouped_ && (rest_.starts_with('e') || rest_.starts_with('E'))) {
      copy(1);
      copy_sign();
      return copy(leading_digits(rest_)) > 0 && digits > 0;
    }
    return digits > 0;
  }

  std::string_view rest_;
  const Notation& notation_;
  std::string plain_;
  bool grouped_ = false;
};

}  // namespace

std::optional<std::string> Notation::plain(std::string_view cell) const {
  if (decimal != mixed) {
    return DecimalCopier(cell, *this).number();
  }
  const std::optional<std::string> by_point = Notation{'.', spaces_group}.plain(cell);
  const std::optional<std::string> by_comma = Notation{',', spaces_group}.plain(cell);
  if (by_point && by_comma && by_point != by_comma) {
    return std::nullopt;
  }
  return by_point ? by_point : by_comma;
}

bool is_number(std::string_view cell, bool spaces_group) {
  return is_digits(cell) || Notation{'.', spaces_group}.plain(cell) ||
         Notation{',', spaces_group}.plain(cell);
}

bool stands_for_number(std::string_view cell) {
  constexpr std::array missing{"n/a", "na", "<na>", "n/d", "null", "none", "-", "?", "tbd"};
  return looks_numeric(cell) || starts_with_error_value(cell) ||
         (cell.size() <= 4 && std::ranges::count(missing, lower_case(cell)) > 0);
}

bool counts_up(const std::vector<std::string_view>& texts) {
  const std::size_t first = !texts.empty() && texts[0] == "1" ? 1 : 0;
  for (std::size_t i = 0; i < texts.size(); ++i) {
    if (texts[i] != std::to_string(first + i)) {
      return false;
    }
  }
  return texts.size() > 1;
}

std::vector<std::string> without_prefix(std::vector<std::string> names) {
  std::string prefix = names.empty() ? "" : names[0];
  for (const std::string& name : names) {
    prefix.erase(std::ranges::mismatch(prefix, name).in1, prefix.end());
  }
  for (std::string& name : names) {
    name.erase(0, prefix.find_last_not_of("0123456789") + 1);
  }
  return names;
}

bool are_default_names(const std::vector<std::string>& names) {
  const std::vector<std::string> numbers = without_prefix(names);
  return counts_up({numbers.begin(), numbers.end()});
}

}  // namespace cachechain
