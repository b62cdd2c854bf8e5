#include "src/command.hpp"

#include <csignal>
#include <new>

#include "base/task.hpp"
#include "base/text.hpp"
#include "src/command_line.hpp"
#include "src/interrupt.hpp"
#include "src/manual.hpp"
#include "study/invocation.hpp"

namespace cachechain {
namespace {

Status dispatch(std::vector<std::string> words, Console& console) {
  if (words.size() > 1 && words[0] == "help") {
    words.erase(words.begin());
    words.emplace_back("--help");
  }
  if (words.empty() || words[0] == "--help" || words[0] == "-h" || words[0] == "help") {
    console.print(overview_help());
    return words.empty() ? Status::bad_input : Status::done;
  }
  if (words[0] == "--version") {
    console.print("cachechain " CACHECHAIN_VERSION "\n");
    return Status::done;
  }
  if (words[0] == "--man-page" || words[0] == "--completion") {
    console.print(words[0] == "--man-page" ? man_page() : bash_completion());
    return Status::done;
  }
  const Verb& verb = named_in(all_verbs(), "verb", words[0]);
  const std::variant<Scenario, std::string> parsed = parse_command_line(verb, words);
  if (const auto* help = std::get_if<std::string>(&parsed)) {
    console.print(*help);
    return Status::done;
  }
  const Invocation invocation = invocation_of(all_verbs(), verb, std::get<Scenario>(parsed));
  const Watch watch(console.progress());
  return perform(verb, invocation, console);
}

}  // namespace

int run_command(const std::vector<std::string>& words, Console& console) {
  Status status = Status::bad_input;
  try {
    status = dispatch(words, console);
  } catch (const BadInput& problem) {
    console.error(problem.what());
  } catch (const std::bad_alloc&) {
    console.error("out of memory; use a smaller system, or fewer --threads");
  } catch (const std::exception& problem) {
    console.error(problem.what());
    status = Status::no_answer;
  }

  // Ending by the signal itself tells a calling shell to stop too.
  if (const int signal = pending_interrupt(); signal != 0) {
    std::raise(signal);
  }
  return static_cast<int>(status);
}

}  // namespace cachechain
