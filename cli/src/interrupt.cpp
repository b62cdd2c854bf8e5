#include "src/interrupt.hpp"

#include <atomic>

namespace cachechain {
namespace {

constexpr std::array stopping_signals{SIGINT, SIGTERM, SIGHUP};
std::atomic<int> caught_signal = 0;

}  // namespace

InterruptGuard::InterruptGuard() {
  struct sigaction action{};
  action.sa_handler = [](int signal) { caught_signal = signal; };
  action.sa_flags = SA_RESETHAND | SA_RESTART;
  for (std::size_t i = 0; i < stopping_signals.size(); ++i) {
    // A signal that is ignored, as under nohup, stays ignored.
    sigaction(stopping_signals.at(i), nullptr, &previous_.at(i));
    if (previous_.at(i).sa_handler != SIG_IGN) {
      sigaction(stopping_signals.at(i), &action, nullptr);
    }
  }
}

InterruptGuard::~InterruptGuard() {
  for (std::size_t i = 0; i < stopping_signals.size(); ++i) {
    sigaction(stopping_signals.at(i), &previous_.at(i), nullptr);
  }
}

int pending_interrupt() { return caught_signal; }

}  // namespace cachechain
