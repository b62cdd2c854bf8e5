#include "src/manual.hpp"

#include <fmt/format.h>

#include <ranges>
#include <set>

#include "formats/output/document.hpp"
#include "study/options/usable_options.hpp"

namespace cachechain {
namespace {

constexpr std::string_view purpose =
    "exact hit and miss probabilities for caches, checked by simulation";
constexpr std::string_view exit_statuses =
    "0 if the work was done or the check passed; 1 if a check failed; 2 if the input was bad or "
    "over a limit; 3 if there is no trustworthy answer.";

std::string spelling_of(const Option& option) {
  return "--" + option.name + (option.alias.empty() ? "" : ", --" + option.alias) +
         (option.placeholder.empty() ? "" : " " + option.placeholder);
}

std::string roff(std::string_view text) {
  std::string escaped = "\\&";
  for (const char c : text) {
    escaped += c == '-' ? "\\" : "";
    escaped += c == '\'' ? "\\(aq" : std::string(1, c == '\n' ? ' ' : c);
  }
  return escaped;
}

// A group that several verbs share is given in full the first time, and named after that.
std::string roff_groups(const OptionGroups& groups, std::set<std::string>& listed) {
  std::string text;
  for (const OptionGroup& group : groups) {
    std::string options;
    for (const Option& option : group.options) {
      options +=
          fmt::format(".TP\n\\fB{}\\fR\n{}\n", roff(spelling_of(option)), roff(option.help.text()));
    }
    const bool is_new = listed.insert(options).second;
    text += fmt::format(".PP\n\\fI{}\\fR{}\n{}", roff(group.title.text()),
                        is_new ? "" : ": as above.", is_new ? options : "");
  }
  return text;
}

/// The options that the verb uses with the default system, without those of the system itself.
OptionGroups own_options(const Verb& verb) {
  const SystemKind& system = all_systems().front();
  OptionGroups groups = usable_options(verb, system);
  std::erase_if(groups, [&](const OptionGroup& group) {
    return std::ranges::count(system.options, group.title, &OptionGroup::title) > 0;
  });
  return groups;
}

std::string option_words(const OptionGroups& groups) {
  std::string words;
  for (const OptionGroup& group : groups) {
    for (const Option& option : group.options) {
      words += " --" + option.name + (option.alias.empty() ? "" : " --" + option.alias);
    }
  }
  return words;
}

}  // namespace

std::string overview_help() {
  std::string text = fmt::format(
      "cachechain: {}\n\nUsage: cachechain VERB [SYSTEM] [SCENARIO.toml] [options]\n\nVerbs:\n",
      purpose);
  std::string examples;
  for (const Verb& verb : all_verbs()) {
    text += fmt::format("  {:<10}{}\n", verb.name, verb.summary);
    examples += fmt::format("  {}\n", verb.example);
  }
  text += "\nSystems:\n";
  for (const SystemKind& system : all_systems()) {
    text += fmt::format("  {:<10}{}\n", system.name, system.summary);
  }
  return fmt::format(
      "{}\nExamples:\n{}\n'cachechain VERB [SYSTEM] --help' lists the options. A scenario file "
      "holds\noptions as lines of key = value.\n{}\n",
      text, examples, joined(wrapped(fmt::format("Exit status: {}", exit_statuses), 80), "\n"));
}

std::string help_for(const Verb& verb, const SystemKind& system) {
  std::string text = fmt::format(
      "{}\n\nUsage: cachechain {} {}\n\nExample:\n  {}\n\nA value in brackets after an option's "
      "description is its default.\n",
      verb.summary, verb.name, verb.usage, verb.example);
  const std::string margin(28, ' ');
  for (const OptionGroup& group : usable_options(verb, system)) {
    text += "\n" + joined(wrapped(group.title.text() + ":", 80), "\n") + "\n";
    for (const Option& option : group.options) {
      const std::string names = spelling_of(option);
      text += names.size() > 25 ? fmt::format("  {}\n{}", names, margin)
                                : fmt::format("  {:<26}", names);
      text += joined(wrapped(option.help.text(), 80 - margin.size()), "\n" + margin) + "\n";
    }
  }
  return text;
}

std::string man_page() {
  std::string page = fmt::format(
      ".TH CACHECHAIN 1 \"\" \"cachechain " CACHECHAIN_VERSION
      "\"\n.nh\n.ad l\n.SH NAME\ncachechain \\- {}\n.SH SYNOPSIS\n"
      "\\fBcachechain\\fR \\fIVERB\\fR [\\fISYSTEM\\fR] [\\fISCENARIO.toml\\fR] "
      "[\\fIoptions\\fR]\n.SH DESCRIPTION\n"
      "Builds and solves Markov chains for caches, and judges simulators against them.\n"
      "A scenario file has the names of options as keys; options override it.\n.SH VERBS\n",
      purpose);
  std::set<std::string> listed;
  for (const Verb& verb : all_verbs()) {
    page +=
        fmt::format(".SS {}\n{}. For example:\n.IP\n{}\n{}", roff(verb.name + " " + verb.usage),
                    roff(verb.summary), roff(verb.example), roff_groups(own_options(verb), listed));
  }
  page += ".SH SYSTEMS\n";
  for (const SystemKind& system : all_systems()) {
    page += fmt::format(".SS {}\n{}.\n{}", system.name, roff(system.summary),
                        roff_groups(system.options, listed));
  }
  return page + fmt::format(
                    ".SH EXIT STATUS\n{}\n.SH SEE ALSO\nThe manual, installed under "
                    "share/doc/cachechain.\n",
                    exit_statuses);
}

std::string bash_completion() {
  std::string cases;
  for (const Verb& verb : all_verbs()) {
    for (const SystemKind& system : all_systems() | std::views::reverse) {
      const bool is_default = &system == all_systems().data();
      if (is_default || verb.takes_system) {
        cases +=
            fmt::format("    {}/{}) words=\"--help{}\" ;;\n", verb.name,
                        is_default ? "*" : system.name, option_words(usable_options(verb, system)));
      }
    }
  }
  return fmt::format(R"(_cachechain() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} words
  case ${{COMP_WORDS[1]:-}}/${{COMP_WORDS[2]:-}} in
{}  esac
  if ((COMP_CWORD == 1)); then
    words="{} --help --version"
  elif [[ $word != -* ]]; then
    words=
    if ((COMP_CWORD == 2)); then words="{}"; fi
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}}
complete -o default -F _cachechain cachechain
)",
                     cases, joined(names_in(all_verbs()), " "),
                     joined(names_in(all_systems()), " "));
}

}  // namespace cachechain
