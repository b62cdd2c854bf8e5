#include <fmt/format.h>

#include <chrono>

#include "base/task.hpp"
#include "base/text.hpp"
#include "cachechain/validation/cache_audit.hpp"

namespace cachechain {
namespace {

std::vector<std::uint8_t> serve_in_process(const MakeEventCache& make, const StreamRun& run,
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
  ServeEvent serve;
  guarded([&] { serve = make(run.capacity); });
  for (std::size_t at = 0; at < run.ids.size();) {
    guarded([&] {
      for (const std::size_t end = std::min(at + 256, run.ids.size()); at < end; ++at) {
        const StreamEvent event =
            run.events.empty() ? StreamEvent{.id = run.ids[at]} : run.events[at];
        const bool hit = serve(event);
        if (event.operation == Operation::read) {
          hits.push_back(hit ? 1 : 0);
        }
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
  if (options.features.any()) {
    throw BadInput(
        "a function of an id alone cannot be told sizes, operations or times; use "
        "audit_event_cache");
  }
  return audit_event_cache(
      [&](std::size_t capacity) -> ServeEvent {
        return [serve = make(capacity)](const StreamEvent& event) { return serve(event.id); };
      },
      options);
}

Audit audit_event_cache(const MakeEventCache& make, const CacheAuditOptions& options) {
  return audit_stream(
      [&](const StreamRun& run) { return serve_in_process(make, run, options.time_limit); },
      options);
}

}  // namespace cachechain
