#include "src/orphans.hpp"

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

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

}  // namespace

OrphanGuard::OrphanGuard() : earlier_children_(own_children()) {
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  // If whoever started this process ignored SIGCHLD, children would end without a trace.
  const struct sigaction usual{};
  sigaction(SIGCHLD, &usual, &earlier_action_);
}

OrphanGuard::~OrphanGuard() {
  for (bool found = true; found;) {
    found = false;
    for (const pid_t orphan : own_children()) {
      if (std::ranges::count(earlier_children_, orphan) == 0 && kill(orphan, SIGKILL) == 0) {
        found |= waitpid(orphan, nullptr, 0) == orphan;
      }
    }
  }
  sigaction(SIGCHLD, &earlier_action_, nullptr);
  prctl(PR_SET_CHILD_SUBREAPER, 0);
}

}  // namespace cachechain
