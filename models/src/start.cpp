#include "cachechain/models/start.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "cachechain/base/errors.hpp"

namespace cachechain {
namespace {

constexpr std::size_t alphabet = 26;

std::vector<Content> parse_held(const std::string& text, std::string_view whole) {
  std::vector<Content> held;
  if (text == "-") {
    return held;
  }
  for (const std::string& part : split(text, '+')) {
    const auto all_within = [&](char low, char high) {
      return !part.empty() &&
             std::ranges::all_of(part, [&](char c) { return c >= low && c <= high; });
    };
    if (all_within('a', 'z')) {
      for (const char letter : part) {
        held.push_back(letter - 'a');
      }
    } else if (all_within('0', '9')) {
      held.push_back(parse_count(part, 1, Popularity::max_contents) - 1);
    } else {
      throw BadInput(in_quotes(whole) +
                     " is not a start; list each cache like AB,CA or 1+2,3+1 (- if it is empty), "
                     "or say empty or random");
    }
  }
  return held;
}

}  // namespace

Start Start::parse(std::string_view text) {
  const std::string lower = lower_case(trimmed(text));
  if (lower == "empty") {
    return {};
  }
  if (lower == "random") {
    return {.kind = Kind::random};
  }
  Start start{.kind = Kind::listed};
  for (const std::string& cache : split(lower, ',')) {
    start.placement.push_back(parse_held(cache, text));
  }
  return start;
}

std::string label_of(const std::vector<Content>& held, std::size_t catalogue) {
  std::string label;
  for (const Content content : held) {
    if (catalogue <= alphabet) {
      label += static_cast<char>('A' + content);
    } else {
      label += (label.empty() ? "" : "+") + std::to_string(content + 1);
    }
  }
  return held.empty() ? "-" : label;
}

std::string label_of(const Placement& placement, std::size_t catalogue) {
  std::vector<std::string> caches;
  for (const auto& held : placement) {
    caches.push_back(label_of(held, catalogue));
  }
  return joined(caches, ",");
}

}  // namespace cachechain
