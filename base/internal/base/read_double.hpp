#pragma once

#include <charconv>
#include <string_view>

#ifndef __cpp_lib_to_chars
#include <fast_float/fast_float.h>

#include <cmath>
#endif

namespace cachechain {

/// `std::from_chars` for a double, which Emscripten's standard library lacks.
inline std::from_chars_result read_double(std::string_view text, double& value) {
  const char* const first = std::to_address(text.begin());
#ifdef __cpp_lib_to_chars
  return std::from_chars(first, first + text.size(), value);
#else
  double read = 0;
  const auto [end, problem] = fast_float::from_chars(first, first + text.size(), read);
  if (problem != std::errc()) {
    return {end, problem};
  }
  // Before version 4, fast_float rounds a number that is out of range to 0 or to infinity.
  if (read == 0 || std::isinf(read)) {
    const std::string_view written(first, end);
    if (written.find_first_of("123456789") < written.find_first_of("eE")) {
      return {end, std::errc::result_out_of_range};
    }
  }
  value = read;
  return {end, problem};
#endif
}

}  // namespace cachechain
