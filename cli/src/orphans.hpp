#pragma once

#include <sys/types.h>

#include <csignal>
#include <vector>

namespace cachechain {

/// Ends every process that was started while it existed, even one that left its process group.
class OrphanGuard {
 public:
  OrphanGuard();
  ~OrphanGuard();
  OrphanGuard(const OrphanGuard&) = delete;
  OrphanGuard& operator=(const OrphanGuard&) = delete;

 private:
  std::vector<pid_t> earlier_children_;
  struct sigaction earlier_action_{};
};

}  // namespace cachechain
