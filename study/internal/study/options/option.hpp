#pragma once

#include <string>
#include <vector>

namespace cachechain {

/// An option of the command line, which is also a key of scenario files.
struct Option {
  std::string name;
  /// What stands for the value in the help; empty for a flag.
  std::string value;
  std::string help;
  std::string alias;
  /// Another way to say the same thing, which this one overrides when it comes later.
  std::string rival;
  bool repeatable = false;
  /// The options that a saved result spells out in its place, and that would leave it nothing to
  /// set.
  std::vector<std::string> parts;
};

struct OptionGroup {
  std::string title;
  std::vector<Option> options;
};

using OptionGroups = std::vector<OptionGroup>;

/// Whether an option's value may be a file that is read as a table.
inline bool may_name_input(std::string_view name) {
  return name == "popularity" || name == "workload" || name == "topology" || name == "check" ||
         name == "roster";
}

/// Whether its value may be an amount in the thousands, unlike a probability, a name or a text.
bool may_count(const Option& option);

enum class NumberKind { none, whole, probability, real };
/// What one number means as its value.
NumberKind number_kind(const Option& option);

/// The option's name, or its alias if the user `spelled` that.
std::string name_as_spelled(const Option& option, std::string_view spelled);

/// By its name or alias, in any letter case and with _ for -; null if there is none.
const Option* find_option(const OptionGroups& groups, std::string_view name);
/// The `suggestion` among their names.
std::string option_suggestion(const OptionGroups& groups, std::string_view name);
/// As `find_option`, but throws BadInput. `what` is "option" or "key".
const Option& require_option(const OptionGroups& groups, std::string_view name,
                             std::string_view what);

}  // namespace cachechain
