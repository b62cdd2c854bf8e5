#include "study/options/option.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/messages.hpp"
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

/// A key of a file, or a name in a value, reads the same in every front.
Message as_typed(std::string_view name) {
  return name.starts_with('-') ? Message(Message::Typed{std::string(name)}) : in_quotes(name);
}

}  // namespace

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

Message option_suggestion(const OptionGroups& groups, std::string_view name) {
  std::vector<std::string> names;
  for (const OptionGroup& group : groups) {
    for (const Option& option : group.options) {
      names.push_back(option.name);
      names.push_back(option.alias.empty() ? option.name : option.alias);
    }
  }
  const std::string* nearest = nearest_word(plain_name(name), names);
  if (nearest == nullptr) {
    return {};
  }
  return "; did you mean " + as_typed((name.starts_with('-') ? "--" : "") + *nearest) + "?";
}

const Option& require_option(const OptionGroups& groups, std::string_view name,
                             std::string_view what) {
  if (const Option* option = find_option(groups, name)) {
    return *option;
  }
  throw BadInput(
      format_message("unknown {} {}{}", what, as_typed(name), option_suggestion(groups, name)));
}

}  // namespace cachechain
