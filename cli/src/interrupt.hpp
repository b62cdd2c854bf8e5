#pragma once

#include <array>
#include <csignal>
#include <stdexcept>

namespace cachechain {

/// While one exists, SIGINT, SIGTERM and SIGHUP only ask the work to stop, so that it can tidy up.
/// A second signal ends the process at once.
class InterruptGuard {
 public:
  InterruptGuard();
  ~InterruptGuard();
  InterruptGuard(const InterruptGuard&) = delete;
  InterruptGuard& operator=(const InterruptGuard&) = delete;

 private:
  std::array<struct sigaction, 3> previous_{};
};

/// The signal that asked, or 0.
int pending_interrupt();

}  // namespace cachechain
