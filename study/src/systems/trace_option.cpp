#include "src/systems/trace_option.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/memory_limit.hpp"
#include "formats/trace_file.hpp"
#include "models/traffic/recorded_trace.hpp"
#include "src/replay/replay_options.hpp"

namespace cachechain {
namespace {

using SharedTrace = std::shared_ptr<const RecordedTrace>;

SharedTrace whole_trace(std::vector<Source> sources, const TraceOptions& options,
                        RecordedTrace trace, Notes& notes) {
  const std::unique_ptr<TraceSource> source = open_trace(std::move(sources), options, notes);
  double bytes = 0;
  for (RequestBatch batch = source->next(); batch.size() > 0; batch = source->next()) {
    // A vector that grows needs three times its size for a moment.
    bytes += 3 * memory_of(batch);
    require_memory(bytes, "keeping the trace for the simulation's runs",
                   "simulate a part of it, or fit a model");
    trace.rows.append(batch);
    trace.reads += batch.reads();
  }
  if (trace.reads == 0) {
    throw BadInput("the trace has no reads, so there is nothing to measure");
  }
  trace.distinct = source->distinct();
  return std::make_shared<const RecordedTrace>(std::move(trace));
}

}  // namespace

OptionGroup simulated_trace_options() {
  OptionGroup group = trace_reading_options();
  group.title =
      "A recorded trace, in place of a popularity (give a column by its heading, or by its number "
      "from 1)";
  const std::vector<Option> of_replay = replayed_cache_options().options;
  group.options.push_back(*std::ranges::find(of_replay, "on-write", &Option::name));
  group.options.back().help =
      "What a write does to every cache: store (the default), invalidate or ignore";
  // The systems have an option of this name, which serves a trace too.
  std::erase_if(group.options, [](const Option& option) { return option.name == "size-column"; });
  for (Option& option : group.options) {
    option.used = (by::simulate | by::sweep) & (on::caches | on::network);
  }
  group.options.front().type = OptionType::table;
  group.options.front().help =
      "Take the requests from this trace, which may be compressed; - is standard input";
  return group;
}

SharedTrace trace_from(const Settings& settings, bool counts_bytes, Notes& notes) {
  const RecordedTrace empty{.counts_bytes = counts_bytes, .on_write = on_write_of(settings)};
  // A router's name in the capacities may look like a unit.
  TraceOptions options = trace_options(settings.without("capacity"));
  options.sizes.is_needed |= empty.counts_bytes;
  OptionValues how = trace_record(settings);
  how["option"] = fmt::format("trace {} {:d}{:d}{:d}{:d} {}", settings.text("trace"),
                              empty.counts_bytes, options.sizes.is_used(), options.times.is_used(),
                              options.clock.unit_matters, settings.text("on-write"));
  const std::vector<std::filesystem::path> paths = settings.paths("trace");
  return std::any_cast<SharedTrace>(
      settings.files().read(paths.front(), how, notes, [&](const Source& /*first*/, Notes& own) {
        std::vector<Source> sources;
        sources.reserve(paths.size());
        for (const std::filesystem::path& path : paths) {
          sources.push_back(settings.files().source(path));
        }
        return whole_trace(std::move(sources), options, empty, own);
      }));
}

}  // namespace cachechain
