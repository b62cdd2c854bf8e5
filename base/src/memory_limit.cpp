#include "base/memory_limit.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>

#include "base/call_context.hpp"
#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "src/control_groups.hpp"

namespace cachechain {
namespace {

double available_memory() {
  double bytes = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGE_SIZE);
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
      bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
    }
  }
  return std::min(bytes, own_group_limits().memory);
}

std::string megabytes(double bytes) { return grouped(bytes / (1 << 20)) + " MB"; }

}  // namespace

double memory_limit() {
  static const double usual = 0.75 * available_memory();
  return this_call().max_memory.value_or(usual);
}

bool has_memory_for(double bytes) {
  if (bytes > this_call().memory_share * memory_limit() && bytes <= memory_limit()) {
    throw NeedsAllMemory();
  }
  return bytes <= memory_limit();
}

void require_memory(double bytes, std::string_view what, std::string_view remedy) {
  if (!has_memory_for(bytes)) {
    throw Refused(fmt::format("{} needs about {}, over the memory limit of {}; {}", what,
                              megabytes(bytes), megabytes(memory_limit()), remedy));
  }
}

}  // namespace cachechain
