#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <fstream>

#include "base/platform.hpp"
#include "base/text.hpp"

namespace cachechain {
namespace {

/// Among them are the orphans that this process inherits as a subreaper.
std::vector<pid_t> own_children() {
  std::vector<pid_t> found;
  std::error_code unknown;
  for (const auto& entry : std::filesystem::directory_iterator("/proc", unknown)) {
    std::string stat;
    std::getline(std::ifstream(entry.path() / "stat"), stat);
    const std::vector<std::string> fields = split(stat.substr(stat.rfind(')') + 1), ' ');
    if (fields.size() > 2 && fields[2] == std::to_string(getpid()) && std::isdigit(stat[0]) != 0) {
      found.push_back(std::stoi(stat));
    }
  }
  return found;
}

/// Killing one may leave more orphans, so it goes on until none is found.
void kill_children_except(const std::vector<pid_t>& spared) {
  for (bool found = true; found;) {
    found = false;
    for (const pid_t orphan : own_children()) {
      if (std::ranges::count(spared, orphan) == 0 && kill(orphan, SIGKILL) == 0) {
        found |= waitpid(orphan, nullptr, 0) == orphan;
      }
    }
  }
}

}  // namespace

std::shared_ptr<void> adopt_orphans() {
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  // If whoever started this process ignored SIGCHLD, children would end without a trace.
  const struct sigaction usual{};
  struct sigaction earlier_action{};
  sigaction(SIGCHLD, &usual, &earlier_action);
  return {nullptr, [earlier_action, earlier_children = own_children()](void* /*none*/) {
            kill_children_except(earlier_children);
            sigaction(SIGCHLD, &earlier_action, nullptr);
            prctl(PR_SET_CHILD_SUBREAPER, 0);
          }};
}

}  // namespace cachechain
