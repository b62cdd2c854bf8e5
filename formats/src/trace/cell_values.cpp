#include "src/trace/cell_values.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <cmath>

#include "base/read_double.hpp"
#include "formats/spelling.hpp"

namespace cachechain {
namespace {

/// The difference of two times must fit in 64 bits.
constexpr std::int64_t largest_time = INT64_MAX / 2;

template <class Value>
std::optional<Value> all_of_cell(std::string_view cell) {
  Value value{};
  const char* const first = std::to_address(cell.begin());
  std::from_chars_result read{};
  if constexpr (std::is_same_v<Value, double>) {
    read = read_double(cell, value);
  } else {
    read = std::from_chars(first, first + cell.size(), value);
  }
  const bool is_all = read.ec == std::errc() && read.ptr == first + cell.size();
  return is_all ? std::optional(value) : std::nullopt;
}

/// The digits after a decimal mark.
double fraction_of(std::string_view digits) {
  constexpr std::size_t most_digits = 15;
  double numerator = 0;
  double denominator = 1;
  for (const char digit : digits.substr(0, most_digits)) {
    numerator = 10 * numerator + (digit - '0');
    denominator *= 10;
  }
  return numerator / denominator;
}

/// Takes the parts of a date off the start of a text. After any mismatch `is_sound` is false.
class DateReader {
 public:
  explicit DateReader(std::string_view text) : rest_(text) {}

  std::optional<Timestamp> read() {
    Timestamp time{.is_date = true};
    const bool has_day = rest_.size() > 2 && rest_[2] != ':';
    if (has_day) {
      time.whole = std::int64_t{86'400} * take_day();
    }
    if (!has_day || skip_any("T :_")) {
      time.whole += take_time_of_day();
      if (skip_any(".,")) {
        time.fraction = fraction_of(take_digits());
      }
      time.whole -= take_zone();
    }
    return is_sound_ && rest_.empty() ? std::optional(time) : std::nullopt;
  }

 private:
  bool skip_any(std::string_view signs) {
    return !rest_.empty() && signs.find(rest_.front()) != std::string_view::npos &&
           skip(rest_.substr(0, 1));
  }

  bool skip(std::string_view word) {
    if (!rest_.starts_with(word)) {
      return false;
    }
    rest_.remove_prefix(word.size());
    return true;
  }

  void require_any(std::string_view signs) { is_sound_ &= skip_any(signs); }

  std::string_view take_digits(std::size_t most = SIZE_MAX) {
    const std::size_t length = std::ranges::find_if_not(rest_, is_digit) - rest_.begin();
    const std::string_view digits = rest_.substr(0, std::min(length, most));
    rest_.remove_prefix(digits.size());
    return digits;
  }

  int take_number(std::size_t length, int most) {
    const std::string_view digits = take_digits(length);
    const int value = all_of_cell<int>(digits).value_or(0);
    is_sound_ &= digits.size() == length && value <= most;
    return value;
  }

  int take_month_name() {
    constexpr std::array names{"Jan", "Feb", "Mar", "Apr", "May", "Jun",
                               "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};
    return std::ranges::find_if(names, [&](const char* name) { return skip(name); }) -
           names.begin() + 1;
  }

  /// Counted from 1970.
  int take_day() {
    int year = 0;
    int month = 0;
    int day = 0;
    if (rest_[2] == '/') {
      day = take_number(2, 31);
      require_any("/");
      month = take_month_name();
      require_any("/");
      year = take_number(4, 9999);
    } else {
      year = take_number(4, 9999);
      require_any("-/");
      month = take_number(2, 12);
      require_any("-/");
      day = take_number(2, 31);
    }
    const auto date = std::chrono::year(year) / month / day;
    is_sound_ &= date.ok();
    return is_sound_ ? std::chrono::sys_days(date).time_since_epoch().count() : 0;
  }

  int take_time_of_day() {
    const int hours = take_number(2, 24);
    require_any(":");
    const int minutes = take_number(2, 59);
    // The 60th is a leap second.
    return 3600 * hours + 60 * minutes + (skip(":") ? take_number(2, 60) : 0);
  }

  /// The seconds by which the zone is ahead of UTC.
  int take_zone() {
    skip(" ");
    if (rest_.empty() || skip("Z") || skip("UTC") || skip("GMT")) {
      return 0;
    }
    const int sign = rest_.front() == '-' ? -1 : 1;
    require_any("+-");
    const int hours = take_number(2, 23);
    skip(":");
    return sign * (3600 * hours + 60 * (rest_.empty() ? 0 : take_number(2, 59)));
  }

  std::string_view rest_;
  bool is_sound_ = true;
};

}  // namespace

std::optional<std::uint64_t> integer_in(std::string_view cell) {
  // Data frames write whole numbers so. More zeros, as in 1.000, might be thousands.
  if (cell.ends_with(".0")) {
    cell.remove_suffix(2);
  }
  if (const std::optional<std::uint64_t> plain = all_of_cell<std::uint64_t>(cell)) {
    return plain;
  }
  const bool has_exponent = cell.find_first_of("eE") != std::string_view::npos;
  const double value = has_exponent ? all_of_cell<double>(cell).value_or(-1) : -1;
  if (value >= 0 && value < 0x1p64 && value == std::floor(value)) {
    return static_cast<std::uint64_t>(value);
  }
  return std::nullopt;
}

std::optional<Timestamp> decimal_in(std::string_view cell, char mark) {
  const std::size_t point = std::min(cell.find(mark), cell.size());
  const std::string_view decimals = cell.substr(std::min(point + 1, cell.size()));
  const std::optional<std::int64_t> whole = all_of_cell<std::int64_t>(cell.substr(0, point));
  if (whole && *whole >= -largest_time && *whole <= largest_time &&
      std::ranges::all_of(decimals, is_digit)) {
    return Timestamp{*whole, cell.front() == '-' ? -fraction_of(decimals) : fraction_of(decimals)};
  }
  const double value = mark == '.' ? all_of_cell<double>(cell).value_or(NAN) : NAN;
  if (std::abs(value) < static_cast<double>(largest_time)) {
    return Timestamp{static_cast<std::int64_t>(value), value - std::trunc(value)};
  }
  return std::nullopt;
}

std::optional<Timestamp> date_in(std::string_view cell) { return DateReader(cell).read(); }

}  // namespace cachechain
