#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "cachechain/base/message.hpp"

namespace cachechain {

enum class OptionType {
  flag,
  // One number, or one for each cache. Such an option takes ranges and can be searched for.
  integer,
  probability,
  real,
  /// Numbers with units or shares, such as 2GB or 100,10%.
  amounts,
  text,
  /// A file or a folder.
  path,
  /// May name a file that is read as a table. Python may give the table itself.
  table,
};

/// A set of pairs of a verb and a system, with one bit for each pair.
struct Uses {
  std::uint64_t bits = 0;

  constexpr Uses operator|(Uses other) const { return {bits | other.bits}; }
  constexpr Uses operator&(Uses other) const { return {bits & other.bits}; }
  constexpr bool any() const { return bits != 0; }
};

/// A verb, with any system. `(by::solve | by::sweep) & on::caches` is two verbs with one system.
namespace by {
constexpr Uses solve{1ULL << 0 | 1ULL << 16 | 1ULL << 32};
constexpr Uses simulate{solve.bits << 1};
constexpr Uses verify{solve.bits << 2};
constexpr Uses chain{solve.bits << 3};
constexpr Uses sweep{solve.bits << 4};
constexpr Uses audit{solve.bits << 5};
constexpr Uses replay{solve.bits << 6};
constexpr Uses exercise{solve.bits << 7};
constexpr Uses fit{solve.bits << 8};

/// The verbs that can run an exact method, those that can run a simulator, and both.
constexpr Uses solvers = solve | verify | chain | sweep;
constexpr Uses simulators = simulate | verify | sweep | audit;
constexpr Uses engines = solvers | simulators;
constexpr Uses any_verb = engines | replay | exercise | fit;
}  // namespace by

/// A system, with any verb.
namespace on {
constexpr Uses caches{0xFFFF};
constexpr Uses vod{caches.bits << 16};
constexpr Uses network{caches.bits << 32};
}  // namespace on

/// How a form shows one of the few options that a beginner needs.
struct Control {
  /// A few plain words. Empty for any other option, which a form shows under its name.
  std::string label;
  /// A line for a beginner, in place of the help.
  std::string summary;
  /// For a number: its usual values, as a range of `--vary`. A slider and a curve go over them.
  std::string range;
  /// For a text: values to pick from.
  std::vector<std::string> choices;
};

/// An option of the command line, which is also a key of scenario files and a keyword in Python.
struct Option {
  std::string name;
  OptionType type = OptionType::flag;
  /// What stands for the value in the help; empty for a flag.
  std::string placeholder;
  /// Where it has an effect. Other verbs leave it out of their help, and say that it changes
  /// nothing.
  Uses used;
  Message help;
  std::string alias;
  /// Another option for the same thing. Of the two, the one that is given later counts.
  std::string rival;
  bool repeatable = false;
  /// Whether it only says how a command runs or where its result goes, and changes no number.
  bool incidental = false;
  /// The sign between the two parts of a value such as 3/8 or 10:20; empty for any other value.
  std::string joint;
  /// For a shorthand: the options that it sets, which a saved result lists in its place.
  std::vector<std::string> parts;
  Control control;

  bool is_number() const {
    return type == OptionType::integer || type == OptionType::probability ||
           type == OptionType::real;
  }
  /// Whether each of several values is a file. Those of any other option are the parts of one list.
  bool lists_files() const { return type == OptionType::table && (repeatable || name == "trace"); }
  /// Whether a value such as 10,000 may be meant as thousands.
  bool may_be_thousands() const {
    return type == OptionType::integer || type == OptionType::real || type == OptionType::amounts;
  }
};

/// Marks a row of a table of options as `incidental`.
inline Option incidental(Option option) {
  option.incidental = true;
  return option;
}

/// Gives a row of a table of options its `control`.
inline Option with_control(Control control, Option option) {
  option.control = std::move(control);
  return option;
}

struct OptionGroup {
  Message title;
  std::vector<Option> options;
};

using OptionGroups = std::vector<OptionGroup>;

/// The option's name, or its alias if the user `spelled` that.
std::string name_as_spelled(const Option& option, std::string_view spelled);

/// By its name or alias, in any letter case and with _ for -; null if there is none.
const Option* find_option(const OptionGroups& groups, std::string_view name);
/// As "; did you mean '--delivery'?" if `name` is a slip for one of these options, and else empty.
Message option_suggestion(const OptionGroups& groups, std::string_view name);
/// As `find_option`, but throws BadInput. `what` is "option" or "key".
const Option& require_option(const OptionGroups& groups, std::string_view name,
                             std::string_view what);

}  // namespace cachechain
