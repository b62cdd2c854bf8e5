#include <unistd.h>

#include <iostream>

#include "cli/src/command.hpp"

int main(int count, char** words) {
  cachechain::Console console(std::cout, std::cerr, isatty(STDERR_FILENO) != 0);
  return cachechain::run_command({words + 1, words + count}, console);
}
