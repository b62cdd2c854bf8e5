#include "src/options/amounts.hpp"

#include <fmt/format.h>

#include "base/rational.hpp"
#include "base/text.hpp"
#include "base/units.hpp"
#include "cachechain/base/errors.hpp"
#include "models/workload.hpp"

namespace cachechain {

bool means_no_limit(const std::string& text) {
  const std::string word = lower_case(trimmed(text));
  return word == "inf" || word == "infinity";
}

bool is_length_of_time(const std::string& option) {
  return option == "ttl" || option == "idle" || option == "fetch-time" || option == "hit-time";
}

bool has_byte_unit(const std::string& text) {
  return text.find_first_of("bB") != std::string::npos;
}

std::uint64_t whole_bytes(const std::string& text, std::uint64_t least) {
  const std::optional<Number> with_unit = bytes_with_unit(text);
  if (!with_unit) {
    return parse_count(text, least, most_bytes);
  }
  const Rational bytes = exact(*with_unit);
  if (bytes < least || bytes > most_bytes) {
    throw BadInput(
        fmt::format("{} must be from {}B to {}", in_quotes(text), least, exact_bytes(most_bytes)));
  }
  return parse_count(Rational(numerator(bytes) / denominator(bytes)).str());
}

std::uint64_t count_or_unlimited(const std::string& text, std::uint64_t most) {
  if (means_no_limit(text)) {
    return unlimited_capacity;
  }
  if (!text.empty() && std::string_view("kKmMgGtT").find(text.back()) != std::string::npos) {
    throw BadInput(fmt::format("{} may mean objects or bytes; write it like 1e6, or like 1MB",
                               in_quotes(text)));
  }
  return parse_count(text, 0, most);
}

Number length_of_time(const std::string& text, const Number& unit) {
  const std::optional<Number> seconds = seconds_with_unit(text);
  const Number duration = seconds ? number_of(exact(*seconds) / exact(unit)) : Number::parse(text);
  if (duration.value() < 0 || text.ends_with('%')) {
    throw BadInput(in_quotes(text) + " is not a time of 0 or more; write it like 30s or 2h");
  }
  return duration;
}

}  // namespace cachechain
