#include "base/parallel.hpp"

#include <pthread.h>
#include <tbb/info.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <map>
#include <mutex>

#include "base/call_context.hpp"
#include "src/platform/linux/control_groups.hpp"

namespace cachechain {

namespace {

// A forked child has none of TBB's threads, and may find its locks held for ever.
std::atomic<bool> is_forked_from_pool = false;

// Arenas are kept, because TBB frees used ones so late that thousands pile up and slow it down.
tbb::task_arena& arena_of(std::size_t threads) {
  [[maybe_unused]] static const int registered =
      pthread_atfork(nullptr, nullptr, [] { is_forked_from_pool = true; });
  static std::mutex guard;
  static std::map<std::size_t, tbb::task_arena> arenas;
  const std::scoped_lock lock(guard);
  return arenas.try_emplace(threads, static_cast<int>(threads)).first->second;
}

}  // namespace

std::size_t thread_count(std::size_t threads) {
  if (is_forked_from_pool) {
    return 1;
  }
  // TBB knows the affinity, but not the quota.
  const double quota = std::ceil(own_group_limits().cores);
  const auto cores =
      static_cast<std::size_t>(std::min<double>(tbb::info::default_concurrency(), quota));
  return threads == 0 ? cores : std::min(threads, cores);
}

void parallel_for(std::size_t count, std::size_t threads,
                  const std::function<void(std::size_t)>& work) {
  if (threads == 1 || count <= 1 || is_forked_from_pool) {
    for (std::size_t i = 0; i < count; ++i) {
      work(i);
    }
    return;
  }
  // In isolation, a thread that waits for a nested loop takes on no more of the outer one.
  arena_of(thread_count(threads)).execute([&, context = this_call()] {
    tbb::this_task_arena::isolate([&] {
      tbb::parallel_for(std::size_t{0}, count, [&](std::size_t i) {
        const InCall call(context);
        work(i);
      });
    });
  });
}

}  // namespace cachechain
