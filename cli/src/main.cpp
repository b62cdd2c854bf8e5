#include <unistd.h>

#include <csignal>
#include <iostream>

#include "src/command.hpp"

int main(int count, char** words) {
  // Past `ulimit -f` a write must fail, so that it can be reported, rather than kill the process.
  // Unlike ignoring the signal, a handler is not passed on to other programs.
  std::signal(SIGXFSZ, [](int /*signal*/) {});
  cachechain::Console console(
      std::cout, std::cerr, {.out = isatty(STDOUT_FILENO) != 0, .err = isatty(STDERR_FILENO) != 0});
  return cachechain::run_command({words + 1, words + count}, console);
}
