#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

namespace cachechain {

std::string_view trimmed(std::string_view text);
std::string lower_case(std::string_view text);
/// The trimmed parts between separators; an empty text has one empty part.
std::vector<std::string> split(std::string_view text, char separator);
std::string joined(const std::vector<std::string>& parts, std::string_view separator);
/// As "a, b and c".
std::string listed_with_and(std::vector<std::string> parts);

/// An option takes one value for all parts if theirs are alike, and else one for each.
template <class Values>
Values one_if_alike(Values values) {
  if (std::count(values.begin(), values.end(), values.front()) == std::ssize(values)) {
    values.erase(values.begin() + 1, values.end());
  }
  return values;
}

/// Appends the item unless the list has it.
template <class Item>
void add_once(std::vector<Item>& list, const std::type_identity_t<Item>& item) {
  if (std::find(list.begin(), list.end(), item) == list.end()) {
    list.push_back(item);
  }
}

/// With each control character replaced, so that it can neither break a line nor steer a terminal.
std::string one_line(std::string_view text);
/// A user's text for a one-line message: in quotes, shortened, without control characters.
std::string in_quotes(std::string_view text);
/// 1,234,567, or 1.2e+39 for a count too large to read.
std::string grouped(double count);
/// As "1 state" or "1,200 states".
std::string counted(double count, const std::string& thing);

/// Reads a whole number, also when written as 1e6; throws BadInput outside [least, most].
std::uint64_t parse_count(std::string_view text, std::uint64_t least = 0,
                          std::uint64_t most = std::numeric_limits<std::uint64_t>::max());
/// The same for a number of things in memory, or a place among them. In a browser a `size_t` has
/// only 32 bits.
inline std::size_t parse_size(std::string_view text, std::size_t least = 0,
                              std::size_t most = std::numeric_limits<std::size_t>::max()) {
  return parse_count(text, least, most);
}

/// The candidate for which `word` may be a slip; null if none is near enough.
const std::string* nearest_word(std::string_view word, const std::vector<std::string>& candidates);
/// As "; did you mean 'lru'?" if there is such a candidate, and else empty.
std::string suggestion(std::string_view word, const std::vector<std::string>& candidates);

/// The place of `word` among `names`, in any letter case; else BadInput with the choices.
std::size_t choose(std::string_view what, std::string_view word,
                   const std::vector<std::string>& names);

template <class Item>
std::vector<std::string> names_in(const std::vector<Item>& items) {
  std::vector<std::string> names(items.size());
  std::ranges::transform(items, names.begin(), &Item::name);
  return names;
}

template <class Item>
const Item& named_in(const std::vector<Item>& items, std::string_view what, std::string_view name) {
  return items[choose(what, name, names_in(items))];
}

}  // namespace cachechain
