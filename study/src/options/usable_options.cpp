#include "study/options/usable_options.hpp"

#include <algorithm>

namespace cachechain {

OptionGroups usable_options(const Verb& verb, const SystemKind& system) {
  OptionGroups groups = options_of(verb, system);
  for (OptionGroup& group : groups) {
    std::erase_if(group.options, [&](const Option& option) {
      return !(option.used & verb.uses & system.uses).any();
    });
  }
  std::erase_if(groups, [](const OptionGroup& group) { return group.options.empty(); });
  return groups;
}

std::vector<std::string> unused_options(const Verb& verb, const Invocation& invocation,
                                        std::vector<std::string> names) {
  const OptionGroups usable = usable_options(verb, *invocation.system);
  // A sweep has no use for the options of a verb that it does not run. The exception is
  // --max-work, which limits the search of --start best in any verb.
  OptionGroups of_its_run;
  OptionGroups of_other_runs;
  for (const Verb& other : study_verbs()) {
    if ((verb.uses & by::sweep).any() &&
        (other.uses & (by::solve | by::simulate | by::verify)).any()) {
      const bool is_run = other.name == lower_case(invocation.settings.text("run", "solve"));
      std::ranges::copy(usable_options(other, *invocation.system),
                        std::back_inserter(is_run ? of_its_run : of_other_runs));
    }
  }
  std::erase_if(names, [&](const std::string& name) {
    const Option* option = find_option(usable, name);
    return option != nullptr &&
           (option->name == "max-work" || find_option(of_its_run, name) != nullptr ||
            find_option(of_other_runs, name) == nullptr);
  });
  return names;
}

}  // namespace cachechain
