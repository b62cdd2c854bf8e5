#include <linux/perf_event.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>

#include "base/platform.hpp"
#include "src/platform/linux/control_groups.hpp"

namespace cachechain {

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

void prefer_huge_pages(void* start, std::size_t bytes) {
  if (std::align(huge_page, huge_page, start, bytes) != nullptr) {
    madvise(start, bytes / huge_page * huge_page, MADV_HUGEPAGE);
  }
}

std::function<double()> hardware_counter(HardwareEvent event) {
  perf_event_attr attributes{.type = PERF_TYPE_HARDWARE,
                             .size = sizeof attributes,
                             .config = event == HardwareEvent::cycles ? PERF_COUNT_HW_CPU_CYCLES
                                                                      : PERF_COUNT_HW_INSTRUCTIONS};
  attributes.exclude_kernel = 1;
  attributes.exclude_hv = 1;
  const auto descriptor =
      static_cast<int>(syscall(SYS_perf_event_open, &attributes, 0, -1, -1, PERF_FLAG_FD_CLOEXEC));
  const std::shared_ptr<void> closer(nullptr, [descriptor](void* /*none*/) { close(descriptor); });
  return [descriptor, closer] {
    std::uint64_t count = 0;
    return descriptor >= 0 && read(descriptor, &count, sizeof count) == sizeof count
               ? static_cast<double>(count)
               : std::nan("");
  };
}

std::filesystem::path own_folder() {
  return std::filesystem::read_symlink("/proc/self/exe").parent_path();
}

}  // namespace cachechain
