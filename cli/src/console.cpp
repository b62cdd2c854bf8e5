#include "cli/src/console.hpp"

#include <cstring>
#include <ostream>
#include <utility>

namespace cachechain {

void Console::print(std::string_view text) {
  const std::scoped_lock lock(mutex_);
  clear_progress();
  if (!(out_ << text << std::flush)) {
    throw NoAnswer(std::string("the result could not be written to standard output: ") +
                   std::strerror(errno));
  }
}

void Console::note(const std::string& text) {
  const std::scoped_lock lock(mutex_);
  if (noted_.insert(text).second) {
    clear_progress();
    err_ << "note: " << text << '\n';
  }
}

void Console::note(const std::vector<std::string>& texts) {
  for (const std::string& text : texts) {
    note(text);
  }
}

void Console::error(std::string_view text) {
  const std::scoped_lock lock(mutex_);
  clear_progress();
  err_ << "cachechain: " << text << '\n';
}

Progress Console::progress() {
  if (!terminal_) {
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
