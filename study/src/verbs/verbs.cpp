#include <algorithm>
#include "study/options/reading_options.hpp"
#include "study/options/usable_options.hpp"
#include "study/verbs/verb.hpp"

namespace cachechain {

const Verbs& study_verbs() {
  static const Verbs verbs{solve_verb(), simulate_verb(), verify_verb(), chain_verb(),
                           sweep_verb(), audit_verb(),    replay_verb(), fit_verb()};
  return verbs;
}

OptionGroups options_of(const Verb& verb, const SystemKind& system) {
  OptionGroups groups = verb.takes_system ? system.options : OptionGroups();
  // A verb's own option takes the place of the system's of that name.
  for (OptionGroup& group : groups) {
    std::erase_if(group.options, [&](const Option& option) {
      return find_option(verb.options, option.name) != nullptr;
    });
  }
  groups.insert(groups.end(), verb.options.begin(), verb.options.end());
  std::erase_if(groups, [&](const OptionGroup& group) {
    const auto trace = std::ranges::find(group.options, "trace", &Option::name);
    return verb.takes_system && trace != group.options.end() && !(trace->used & system.uses).any();
  });
  groups.push_back(reading_options());
  return groups;
}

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

Status status_of(Verdict verdict) {
  if (verdict == Verdict::inconclusive) {
    return Status::no_answer;
  }
  return verdict == Verdict::pass ? Status::done : Status::failed;
}

}  // namespace cachechain
