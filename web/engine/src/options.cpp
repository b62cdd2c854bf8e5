#include "classroom/verbs.hpp"
#include "formats/output/json.hpp"
#include "src/calls.hpp"
#include "study/options/ranges.hpp"
#include "study/options/usable_options.hpp"

namespace cachechain {
namespace {

Json json_of_option(const Option& option, const OptionGroup& group) {
  const Control& control = option.control;
  const bool is_integer = option.type == OptionType::integer;
  return {{"name", option.name},
          {"group", group.title.text()},
          {"help", option.help.text()},
          {"isFlag", option.type == OptionType::flag},
          {"isNumber", option.is_number()},
          {"isInteger", is_integer},
          {"isProbability", option.type == OptionType::probability},
          {"rival", option.rival},
          {"label", control.label},
          {"summary", control.summary},
          {"range", control.range},
          {"values", range_values(control.range, is_integer).value_or(control.choices)}};
}

Json form_for(const std::string& verb, const SystemKind& system,
              const std::function<bool(const Option&)>& is_offered) {
  Json options = Json::array();
  for (const OptionGroup& group : usable_options(named_in(all_verbs(), "verb", verb), system)) {
    for (const Option& option : group.options) {
      if (is_offered(option) && !option.incidental) {
        options.push_back(json_of_option(option, group));
      }
    }
  }
  return options;
}

}  // namespace

Json call_options(const Json& /*request*/) {
  Json forms;
  for (const SystemKind& system : all_systems()) {
    forms["systems"][system.name] = form_for("solve", system, [&](const Option& option) {
      return find_option(system.options, option.name) != nullptr || option.name == "method" ||
             option.name == "fractions";
    });
  }
  forms["replay"] =
      form_for("replay", all_systems().front(), [](const Option& /*option*/) { return true; });
  return forms;
}

}  // namespace cachechain
