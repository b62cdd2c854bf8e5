#include "cli/fuzz/readers.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer chooses this name.
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  cachechain::try_every_reader({data, size});
  return 0;
}
