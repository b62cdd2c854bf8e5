#include "base/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "base/rational.hpp"
#include "cachechain/base/errors.hpp"

namespace cachechain {
namespace {

// Swapping two neighbours counts as one edit, since it is the commonest slip.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::vector<std::size_t>> cost(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      if (i == 0 || j == 0) {
        cost[i][j] = i + j;
        continue;
      }
      cost[i][j] = std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1,
                             cost[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost.back().back();
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view blanks = " \t\r\n";
  const auto first = text.find_first_not_of(blanks);
  if (first == std::string_view::npos) {
    return {};
  }
  return text.substr(first, text.find_last_not_of(blanks) - first + 1);
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') {
      c = static_cast<char>(c - 'A' + 'a');
    }
  }
  return lower;
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  while (true) {
    const auto end = text.find(separator);
    parts.emplace_back(trimmed(text.substr(0, end)));
    if (end == std::string_view::npos) {
      return parts;
    }
    text.remove_prefix(end + 1);
  }
}

std::string joined(const std::vector<std::string>& parts, std::string_view separator) {
  std::string text;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    text += i == 0 ? "" : separator;
    text += parts[i];
  }
  return text;
}

std::string listed_with_and(std::vector<std::string> parts) {
  if (parts.size() < 2) {
    return joined(parts, "");
  }
  const std::string last = std::move(parts.back());
  parts.pop_back();
  return joined(parts, ", ") + " and " + last;
}

std::string one_line(std::string_view text) {
  std::string line(text);
  std::ranges::replace(line, '\t', ' ');
  std::ranges::replace_if(line, [](unsigned char c) { return c < ' ' || c == 0x7F; }, '?');
  return line;
}

std::string in_quotes(std::string_view text) {
  std::size_t shown = std::min<std::size_t>(text.size(), 120);
  while (shown > 0 && shown < text.size() && (text[shown] & 0xC0) == 0x80) {
    --shown;  // Never cut a UTF-8 character in two.
  }
  return "'" + one_line(text.substr(0, shown)) + (shown < text.size() ? "...'" : "'");
}

std::string grouped(double count) {
  if (std::isinf(count)) {
    return "more than 1e+308";
  }
  if (count >= 1e15) {
    return fmt::format("{:.1e}", count);
  }
  std::string digits = fmt::format("{:.0f}", count);
  for (auto at = std::ssize(digits) - 3; at > 0; at -= 3) {
    digits.insert(at, ",");
  }
  return digits;
}

std::string counted(double count, const std::string& thing) {
  const char* ending = thing.ends_with('s') ? "es" : "s";
  return fmt::format("{} {}{}", grouped(count), thing, count == 1 ? "" : ending);
}

std::uint64_t parse_count(std::string_view text, std::uint64_t least, std::uint64_t most) {
  std::uint64_t plain = 0;
  const auto [stop, problem] = std::from_chars(text.data(), text.data() + text.size(), plain);
  if (problem == std::errc() && stop == text.data() + text.size() && plain >= least &&
      plain <= most) {
    return plain;
  }
  const std::optional<Number> number = try_number(text);
  const Rational value = number ? exact(*number) : Rational(-1);
  if (denominator(value) == 1 && value >= least && value <= most) {
    return numerator(value).convert_to<std::uint64_t>();
  }
  throw BadInput(fmt::format("{} is not an integer from {} to {}", in_quotes(text), least,
                             grouped(static_cast<double>(most))));
}

// Near is at most one edit in three letters, or the word's own completion.
const std::string* nearest_word(std::string_view word, const std::vector<std::string>& candidates) {
  const std::string lower = lower_case(word.substr(0, 64));
  const std::size_t most_edits = lower.size() / 3;
  const auto distance = [&](const std::string& candidate) {
    const std::string other = lower_case(candidate.substr(0, 128));
    const std::size_t edits = edit_distance(lower, other);
    return lower.size() >= 3 && other.starts_with(lower) ? std::min<double>(edits, 0.9) : edits;
  };
  const auto best = std::ranges::min_element(candidates, {}, distance);
  return best != candidates.end() && distance(*best) <= most_edits ? &*best : nullptr;
}

std::string suggestion(std::string_view word, const std::vector<std::string>& candidates) {
  const std::string* nearest = nearest_word(word, candidates);
  return nearest != nullptr ? fmt::format("; did you mean {}?", in_quotes(*nearest)) : "";
}

std::size_t choose(std::string_view what, std::string_view word,
                   const std::vector<std::string>& names) {
  const auto found = std::ranges::find(names, lower_case(trimmed(word)));
  if (found == names.end()) {
    const std::string meant = suggestion(trimmed(word), names);
    throw BadInput(fmt::format("unknown {} {}{} The choices are {}", what, in_quotes(word),
                               meant.empty() ? "." : meant, joined(names, ", ")));
  }
  return found - names.begin();
}

}  // namespace cachechain
