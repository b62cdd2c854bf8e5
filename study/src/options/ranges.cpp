#include "study/options/ranges.hpp"

#include <fmt/format.h>

#include <cmath>
#include <ranges>

#include "base/rational.hpp"
#include "base/text.hpp"
#include "base/units.hpp"
#include "cachechain/base/errors.hpp"

namespace cachechain {
namespace {

struct RangeAmount {
  enum class Kind { plain, bytes, seconds };

  Rational value;
  Kind kind = Kind::plain;
};

struct Progression {
  Rational first;
  Rational last;
  /// What is added, or the factor.
  Rational step = 1;
  bool geometric = false;
  RangeAmount::Kind kind = RangeAmount::Kind::plain;
};

/// A number with % is a share of `all`.
std::optional<RangeAmount> amount_in(const std::string& text, std::uint64_t all) {
  if (const std::optional<Number> number = try_number(text)) {
    return RangeAmount{exact(*number) * (text.ends_with('%') ? all : 1)};
  }
  try {
    const bool is_bytes = lower_case(text).ends_with('b');
    if (const std::optional<Number> amount =
            (is_bytes ? bytes_with_unit : seconds_with_unit)(text)) {
      return RangeAmount{exact(*amount),
                         is_bytes ? RangeAmount::Kind::bytes : RangeAmount::Kind::seconds};
    }
  } catch (const BadInput&) {
    // It is a word, as in lfu:3.
  }
  return std::nullopt;
}

std::optional<Progression> progression_in(const std::string& text, std::uint64_t all) {
  std::vector<std::string> parts = split(text, ':');
  if (parts.size() == 2) {
    parts.emplace_back("1");
  }
  if (parts.size() != 3) {
    return std::nullopt;
  }
  const bool geometric = lower_case(parts[2]).starts_with('x');
  const auto first = amount_in(parts[0], all);
  const auto last = amount_in(parts[1], all);
  const auto step = geometric ? amount_in(parts[2].substr(1), 1) : amount_in(parts[2], all);
  if (!first || !last || !step) {
    return std::nullopt;
  }
  if ((first->kind != last->kind && first->value != 0) ||
      step->kind != (geometric ? RangeAmount::Kind::plain : last->kind)) {
    throw BadInput(fmt::format(
        "in the range {}, both ends and any step need a unit, as in 1GB:8GB:1GB or 1m:1h:x2",
        in_quotes(text)));
  }
  return Progression{first->value, last->value, step->value, geometric, last->kind};
}

// In fractions, so that 0.1:1:0.1 has 0.3 in it and ends at exactly 1.
std::vector<Rational> arithmetic_terms(const Progression& range, const std::string& text) {
  const Rational steps = range.step == 0 ? -1 : (range.last - range.first) / range.step;
  if (steps < 0 || steps >= most_values) {
    throw BadInput(fmt::format("the range {} must be FIRST:LAST:STEP with 1 to {} values",
                               in_quotes(text), grouped(most_values)));
  }
  std::vector<Rational> terms;
  for (std::size_t i = 0; i <= steps; ++i) {
    terms.push_back(range.first + i * range.step);
  }
  return terms;
}

// Powers gain digits without end, so a long one is cut to 12. One that all but meets the end is the
// end.
std::vector<Rational> geometric_terms(const Progression& range, const std::string& text) {
  const double steps =
      std::log(to_double(range.last) / to_double(range.first)) / std::log(to_double(range.step));
  if (range.first <= 0 || range.step <= 0 || !(steps >= 0 && steps < most_values)) {
    throw BadInput(
        fmt::format("the range {} must be FIRST:LAST:xFACTOR with 1 to {} values, all above 0, and "
                    "a factor that "
                    "leads from the first to the last",
                    in_quotes(text), grouped(most_values)));
  }
  std::vector<Rational> terms{range.first};
  bool is_short = true;
  for (std::size_t i = 1; i <= steps + 1e-6; ++i) {
    Rational term = terms.back() * range.step;
    is_short = is_short && denominator(term) <= 1'000'000'000'000;
    if (!is_short) {
      const double value = to_double(range.first) * std::pow(to_double(range.step), i);
      term = exact(Number::parse(fmt::format("{:.12g}", value)));
    }
    terms.push_back(i >= steps - 1e-6 ? range.last : term);
  }
  return terms;
}

/// To the nearest whole number, but not from above 0 to 0. Neighbours that come out equal are one.
std::vector<Rational> rounded_terms(std::vector<Rational> terms) {
  for (Rational& term : terms) {
    if (term > 0) {
      term = std::max<Rational>((2 * numerator(term) + denominator(term)) / (2 * denominator(term)),
                                1);
    }
  }
  terms.erase(std::unique(terms.begin(), terms.end()), terms.end());
  return terms;
}

/// In the largest unit that it is a whole number of, or else in seconds.
std::string text_of_seconds(const Rational& seconds) {
  for (const Unit& unit : time_units | std::views::reverse) {
    const Rational count = seconds * nanoseconds_per_second / unit.size;
    if (denominator(count) == 1 && count != 0 &&
        (seconds < 1 || unit.size >= nanoseconds_per_second)) {
      return count.str() + std::string(unit.name == "min" ? "m" : unit.name);
    }
  }
  return number_of(seconds).text() + "s";
}

std::vector<std::string> texts_of_terms(const Progression& range, const std::string& text,
                                        bool round) {
  round |= range.kind == RangeAmount::Kind::bytes;
  const std::vector<Rational> terms =
      (range.geometric ? geometric_terms : arithmetic_terms)(range, text);
  std::vector<std::string> values;
  for (const Rational& term : round ? rounded_terms(terms) : terms) {
    if (range.kind == RangeAmount::Kind::bytes) {
      values.push_back(exact_bytes(parse_count(term.str())));
    } else if (range.kind == RangeAmount::Kind::seconds) {
      values.push_back(text_of_seconds(term));
    } else {
      values.push_back(round ? term.str() : number_of(term).text());
    }
  }
  return values;
}

}  // namespace

std::optional<std::vector<std::string>> range_values(const std::string& text, bool whole) {
  const std::optional<Progression> range = progression_in(text, 1);
  if (range && whole && range->geometric && text.find('%') != std::string::npos) {
    throw BadInput(in_quotes(text) + " must give integers; only replay takes percentages");
  }
  return range ? std::optional(texts_of_terms(*range, text, whole && range->geometric))
               : std::nullopt;
}

std::vector<std::string> capacity_values(const std::string& list, std::uint64_t all) {
  std::vector<std::string> capacities;
  for (const std::string& item : split(list, ',')) {
    const bool has_share = item.find('%') != std::string::npos;
    std::vector<std::string> values{item};
    if (const std::optional<Progression> range = progression_in(item, all)) {
      values = texts_of_terms(*range, item, has_share || range->geometric);
    } else if (const std::optional<RangeAmount> share = amount_in(item, all);
               share && has_share && share->value >= 0) {
      values = {rounded_terms({share->value}).front().str()};
    } else if (item.find(':') != std::string::npos) {
      throw BadInput(in_quotes(item) +
                     " is not a range; write FIRST:LAST:STEP or FIRST:LAST:xFACTOR");
    }
    capacities.insert(capacities.end(), values.begin(), values.end());
    if (capacities.size() > most_values) {
      throw BadInput(fmt::format("there may be at most {} capacities", grouped(most_values)));
    }
  }
  return capacities;
}

}  // namespace cachechain
