#include <algorithm>
#include <map>
#include <numeric>

#include "base/rational.hpp"
#include "formats/spelling.hpp"
#include "src/matrix/matrix_forms.hpp"

namespace cachechain {
namespace {

using Names = std::vector<std::string>;

template <class Respell>
Names respelled(Names names, Respell respell) {
  std::ranges::transform(names, names.begin(), respell);
  return names;
}

/// So that 1.0 is 1, and "sunny day" is R's sunny.day.
std::string loosely_spelled(const std::string& name) {
  const std::optional<Number> number = try_number(name);
  return number ? Number(number->value()).text() : plain_words(case_folded(name));
}

std::optional<std::vector<std::size_t>> matched(const Names& headings, const Names& labels) {
  std::map<std::string_view, std::size_t> state_named;
  for (std::size_t state = 0; state < labels.size(); ++state) {
    state_named[labels[state]] = state;
  }
  std::vector<std::size_t> states;
  for (const std::string& heading : headings) {
    const auto found = state_named.extract(heading);
    if (!found) {
      return std::nullopt;
    }
    states.push_back(found.mapped());
  }
  return states;
}

bool are_bare_numbers(const Names& names) {
  return std::ranges::all_of(names, [](const std::string& name) { return is_number(name); });
}

}  // namespace

std::vector<std::string> numbered_labels(std::size_t count) {
  Names labels(count);
  for (std::size_t state = 0; state < count; ++state) {
    labels[state] = std::to_string(state + 1);
  }
  return labels;
}

std::optional<std::vector<std::size_t>> states_headed(const Names& headings, const Names& labels) {
  std::optional<std::vector<std::size_t>> states = matched(headings, labels);
  Names above = headings;
  Names beside = labels;
  for (const auto& respell : std::initializer_list<Names (*)(Names)>{
           [](Names names) { return respelled(std::move(names), case_folded); },
           [](Names names) { return respelled(std::move(names), loosely_spelled); },
           without_prefix}) {
    if (!states) {
      above = respell(std::move(above));
      beside = respell(std::move(beside));
      states = matched(above, beside);
    }
  }
  // Default names say nothing about states, unless the other side uses them too.
  const bool share_names = std::ranges::find_first_of(headings, labels) != headings.end() ||
                           (are_bare_numbers(headings) && are_bare_numbers(labels));
  const bool only_columns_are_default =
      are_default_names(headings) &&
      (std::ranges::find_first_of(above, beside) == above.end() || are_default_names(labels));
  if (!states && !share_names && (only_columns_are_default || are_default_names(labels))) {
    states.emplace(labels.size());
    std::iota(states->begin(), states->end(), 0);
  }
  return states;
}

}  // namespace cachechain
