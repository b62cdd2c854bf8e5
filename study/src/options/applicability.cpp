#include "study/options/applicability.hpp"

#include <algorithm>
#include <array>

namespace cachechain {
namespace {

/// Options that these verbs ignore or refuse for these systems. Words have blanks between them.
struct Unusable {
  std::string_view verbs;
  std::string_view systems;
  std::string_view options;
};

constexpr std::string_view any_system = "caches vod network";
constexpr std::array unusable{
    Unusable{"solve", any_system, "engine requests warmup replications seed"},
    Unusable{"verify", any_system, "engine precision after"},
    Unusable{"chain", any_system, "method per-content per-node draw"},
    Unusable{"sweep", any_system, "per-content draw"},
    Unusable{"solve verify chain sweep audit", any_system,
             "log-events series write-workload measure block-bytes"},
    Unusable{"solve chain", "caches", "delay-law channel-law origin-law timeout-law fallback-law"},
    Unusable{"solve verify chain sweep", "vod network", "per-content"},
    Unusable{"solve verify chain sweep", "vod", "max-work"},
    Unusable{"solve", "vod network", "precision confidence"},

    Unusable{"solve verify chain", "vod",
             "window lfu-reset abandon jump-rate jump-length jump-forward workload rounds"},
    Unusable{"solve sweep", "vod", "after"},
    Unusable{"simulate sweep", "vod", "engine"},
    Unusable{"verify", "vod", "method"},
    Unusable{"chain", "vod", "merge-contents at"},
    Unusable{"chain", "network", "at"},
    Unusable{"solve", "vod", "settle"},
    Unusable{"solve verify sweep", "network", "method"},
    Unusable{"solve verify chain", "network", "rank-interval"},
    Unusable{"solve chain", "network",
             "timed link-delay request-rate chunks chunk-bytes interest-bytes link-rate "
             "bit-error-rate timeout retries pipeline queue"},
    Unusable{"chain replay exercise", any_system, "threads"},
};

bool has_word(std::string_view words, const std::string& word) {
  return std::ranges::count(split(words, ' '), word) > 0;
}

}  // namespace

OptionGroups usable_options(const Verb& verb, const SystemKind& system) {
  OptionGroups groups = options_of(verb, system);
  for (const Unusable& rule : unusable) {
    if (has_word(rule.verbs, verb.name) && has_word(rule.systems, system.name)) {
      for (OptionGroup& group : groups) {
        std::erase_if(group.options,
                      [&](const Option& option) { return has_word(rule.options, option.name); });
      }
    }
  }
  std::erase_if(groups, [](const OptionGroup& group) { return group.options.empty(); });
  return groups;
}

std::vector<std::string> unused_options(const Verb& verb, const Invocation& invocation,
                                        std::vector<std::string> names) {
  const OptionGroups usable = usable_options(verb, *invocation.system);
  // A sweep has no use for what belongs only to the verbs that it does not run. --start best takes
  // --max-work in any.
  OptionGroups of_its_run;
  OptionGroups of_other_runs;
  for (const Verb& other : study_verbs()) {
    if (verb.name == "sweep" && has_word("solve simulate verify", other.name)) {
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

std::string command_name(const Verb& verb, const SystemKind& system) {
  return &system == all_systems().data() || !verb.takes_system ? verb.name
                                                               : verb.name + " " + system.name;
}

}  // namespace cachechain
