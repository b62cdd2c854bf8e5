#include <fmt/format.h>

#include <chrono>

#include "base/task.hpp"
#include "base/text.hpp"
#include "cachechain/validation/cache_audit.hpp"

namespace cachechain {
namespace {

std::vector<std::uint8_t> serve_in_process(const MakeCache& make, const StreamRun& run,
                                           double time_limit) {
  const auto start = std::chrono::steady_clock::now();
  std::vector<std::uint8_t> hits;
  const auto guarded = [&](const auto& work) {
    try {
      work();
    } catch (const std::exception& problem) {
      throw ProgramFailed(fmt::format("the cache of capacity {} failed after {}: {}", run.capacity,
                                      counted(hits.size(), "request"), problem.what()));
    }
  };
  ServeRequest serve;
  guarded([&] { serve = make(run.capacity); });
  while (hits.size() < run.ids.size()) {
    guarded([&] {
      for (const std::uint64_t id :
           run.ids.subspan(hits.size(), std::min<std::size_t>(run.ids.size() - hits.size(), 256))) {
        hits.push_back(serve(id) ? 1 : 0);
      }
    });
    advance_task(0);
    if (std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() >
        time_limit) {
      throw OutOfReach(
          fmt::format("the cache was still running after the time limit of {} s", time_limit));
    }
  }
  return hits;
}

}  // namespace

Audit audit_cache(const MakeCache& make, const CacheAuditOptions& options) {
  return audit_stream(
      [&](const StreamRun& run) { return serve_in_process(make, run, options.time_limit); },
      options);
}

}  // namespace cachechain
