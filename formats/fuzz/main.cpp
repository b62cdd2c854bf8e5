#include "base/call_context.hpp"
#include "fuzz/readers.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer chooses this name.
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  // A few packed bytes may stand for gigabytes, which the readers must refuse at any limit.
  const cachechain::InCall call({.max_memory = 1 << 20});
  cachechain::try_every_reader({data, size});
  return 0;
}
