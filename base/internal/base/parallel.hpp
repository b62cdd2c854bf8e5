#pragma once

#include <cstddef>
#include <functional>

namespace cachechain {

/// How many threads a request for `threads` gets; 0 asks for every core that the affinity and
/// the CPU quota allow. A process that was forked after parallel work gets one.
std::size_t thread_count(std::size_t threads);

/// Calls `work(i)` once for each i below `count`, in no set order. Each call must write only to
/// its own place, so that results do not depend on the number of threads.
void parallel_for(std::size_t count, std::size_t threads,
                  const std::function<void(std::size_t)>& work);

}  // namespace cachechain
