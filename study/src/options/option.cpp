#include "study/options/option.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "base/text.hpp"
#include "cachechain/base/errors.hpp"

namespace cachechain {
namespace {

std::string plain_name(std::string_view name) {
  std::string plain = lower_case(trimmed(name));
  plain.erase(0, plain.find_first_not_of('-'));
  plain.erase(plain.find_last_not_of('_') + 1);
  std::ranges::replace(plain, '_', '-');
  return plain;
}

}  // namespace

bool may_count(const Option& option) {
  static const std::set<std::string> others{
      "",       "P",      "NAME",         "FILE",  "FILE.html", "TEXT",  "LAW",
      "REGEX",  "COLUMN", "NODE",         "START", "GRAPH",     "CURVE", "LABELS",
      "OPTION", "METRIC", "METRIC=VALUE", "ID",    "FOLDER"};
  return !option.repeatable && !others.contains(option.value);
}

NumberKind number_kind(const Option& option) {
  static const std::set<std::string> wholes{"N", "M", "C", "K", "L", "B", "W|best"};
  static const std::set<std::string> reals{"X", "RATE", "ROUNDS", "BLOCKS", "LOW:HIGH"};
  if (wholes.contains(option.value) || option.name == "lfu-reset") {
    return NumberKind::whole;
  }
  if (option.value == "P") {
    return NumberKind::probability;
  }
  return reals.contains(option.value) ? NumberKind::real : NumberKind::none;
}

std::string name_as_spelled(const Option& option, std::string_view spelled) {
  return plain_name(spelled) == option.name ? option.name : option.alias;
}

const Option* find_option(const OptionGroups& groups, std::string_view name) {
  const std::string plain = plain_name(name);
  for (const OptionGroup& group : groups) {
    for (const Option& option : group.options) {
      if (option.name == plain || (!plain.empty() && option.alias == plain)) {
        return &option;
      }
    }
  }
  return nullptr;
}

std::string option_suggestion(const OptionGroups& groups, std::string_view name) {
  std::vector<std::string> names;
  for (const OptionGroup& group : groups) {
    for (const Option& option : group.options) {
      names.push_back(option.name);
      names.push_back(option.alias.empty() ? option.name : option.alias);
    }
  }
  return suggestion(plain_name(name), names, name.starts_with('-') ? "--" : "");
}

const Option& require_option(const OptionGroups& groups, std::string_view name,
                             std::string_view what) {
  if (const Option* option = find_option(groups, name)) {
    return *option;
  }
  throw BadInput(
      fmt::format("unknown {} {}{}", what, in_quotes(name), option_suggestion(groups, name)));
}

}  // namespace cachechain
