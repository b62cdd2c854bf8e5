#include "checking.hpp"
#include "classroom/verbs.hpp"
#include "study/options/usable_options.hpp"

namespace cachechain {

// This is here because only this folder knows every verb.
TEST_CASE("every option's row has a type that fits, and a verb that uses it") {
  for (const SystemKind& system : all_systems()) {
    for (const Verb& verb : all_verbs()) {
      for (const OptionGroup& group : options_of(verb, system)) {
        for (const Option& option : group.options) {
          CAPTURE(verb.name, system.name, option.name);
          CHECK((option.type == OptionType::flag) == option.placeholder.empty());
          CHECK(option.used.any());
          const Control& control = option.control;
          CHECK(control.range.empty() == (control.label.empty() || !option.is_number()));
          CHECK(control.choices.empty() == (control.label.empty() || option.is_number()));
        }
      }
    }
  }
}

TEST_CASE("a verb offers a new option only if the option's row names it") {
  Verb verb = solve_verb();
  verb.options.push_back(
      {"New",
       {{"silent", OptionType::flag, "", {}, "It names no verb"},
        {"elsewhere", OptionType::flag, "", by::solve & on::vod, "It is the proxy's"},
        {"here", OptionType::flag, "", by::solve, "It is for any system"}}});
  CHECK(names_in(usable_options(verb, all_systems().front()).end()[-2].options) ==
        std::vector<std::string>{"here"});
}

}  // namespace cachechain
