#include "src/console.hpp"

#include <cstring>
#include <ostream>
#include <utility>

#include "base/platform.hpp"
#include "base/task.hpp"
#include "src/interrupt.hpp"
#include "src/mpi_module.hpp"

namespace cachechain {

void Console::print(std::string_view text) {
  const std::scoped_lock lock(mutex_);
  clear_progress();
  if (!(out_ << text << std::flush)) {
    throw NoAnswer(std::string("the result could not be written to standard output: ") +
                   std::strerror(errno));
  }
}

void Console::tell(const Message& note) {
  const std::scoped_lock lock(mutex_);
  clear_progress();
  err_ << "note: " << note.text() << '\n';
}

std::shared_ptr<void> Console::guard() {
  struct Guards {
    explicit Guards(const Progress& show)
        : watch([show](std::string_view line) {
            if (pending_interrupt() != 0) {
              throw Stopped("interrupted");
            }
            if (show) {
              show(line);
            }
          }) {}

    InterruptGuard interrupts;
    std::shared_ptr<void> orphans = adopt_orphans();
    Watch watch;
  };
  return std::make_shared<Guards>(progress());
}

std::unique_ptr<Transport> Console::open_transport() { return load_mpi(); }

void Console::error(std::string_view text) {
  const std::scoped_lock lock(mutex_);
  clear_progress();
  err_ << "cachechain: " << text << '\n';
}

Progress Console::progress() {
  if (!terminals_.err) {
    return {};
  }
  return [this](std::string_view line) {
    const std::scoped_lock lock(mutex_);
    if (Clock::now() >= next_progress_) {
      next_progress_ = Clock::now() + std::chrono::milliseconds(100);
      progress_shown_ = true;
      err_ << "\r" + std::string(line.substr(0, 78)) + "\x1b[K" << std::flush;
    }
  };
}

void Console::clear_progress() {
  if (std::exchange(progress_shown_, false)) {
    err_ << "\r\x1b[K" << std::flush;
  }
}

}  // namespace cachechain
