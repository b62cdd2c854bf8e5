#include "src/systems/synthetic_trace.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/task.hpp"
#include "base/text.hpp"
#include "formats/output/output_file.hpp"
#include "montecarlo/traffic/traffic_source.hpp"

namespace cachechain {
namespace {

/// Spells the rows of a synthetic trace, with times in seconds from its first.
class SyntheticRows {
 public:
  explicit SyntheticRows(const Traffic& traffic)
      : has_times_(traffic.has_times() || traffic.setup().request_rate),
        has_sizes_(traffic.has_sizes()),
        rate_(traffic.request_rate()),
        // Enough to tell most requests apart.
        decimals_(std::clamp(static_cast<int>(std::ceil(std::log10(rate_))) + 2, 0, 9)) {}

  std::string header() const {
    if (!has_times_ && !has_sizes_) {
      return "";
    }
    return fmt::format("{}id{}\n", has_times_ ? "time," : "", has_sizes_ ? ",size" : "");
  }

  void append(const RequestBatch& batch, std::string& text) {
    const auto end = std::back_inserter(text);
    for (std::size_t row = 0; row < batch.size(); ++row) {
      start_ = std::min(start_, batch.times[row]);
      if (has_times_) {
        fmt::format_to(end, "{:.{}f},", (batch.times[row] - start_) / rate_, decimals_);
      }
      text += fmt::format_int(batch.contents[row] + std::uint64_t{1}).c_str();
      if (has_sizes_) {
        text += ',';
        text += fmt::format_int(batch.sizes[row].count).c_str();
      }
      text += '\n';
    }
  }

 private:
  bool has_times_;
  bool has_sizes_;
  double rate_;
  int decimals_;
  double start_ = HUGE_VAL;
};

}  // namespace

std::filesystem::path synthetic_trace_file(const Settings& settings, const Demand& demand) {
  if (!settings.has("write-trace")) {
    return {};
  }
  if (!demand.traffic) {
    settings.refuse("write-trace",
                    "a synthetic trace follows a fitted model; add " + Remedy{"traffic"});
  }
  if (settings.text("write-trace") == "-") {
    settings.refuse("write-trace", "standard output has the simulation's result; name a file");
  }
  require_writable(settings.path("write-trace"), "write-trace");
  return settings.path("write-trace");
}

void write_synthetic_trace(const std::filesystem::path& file, const Demand& demand,
                           Estimate& estimate) {
  TrafficSource source(*demand.traffic, Streams{estimate.seed}(Purpose::requests));
  SyntheticRows rows(*demand.traffic);
  OutputFile output(file);
  output.write(rows.header());
  const std::uint64_t end = estimate.warmup + estimate.requests;
  Task task("writing the trace", end);
  std::string text;
  for (std::uint64_t made = 0; made < end;) {
    const RequestBatch batch = source.next();
    const std::uint64_t count = std::min<std::uint64_t>(batch.size(), end - made);
    const std::uint64_t skipped =
        std::min(count, estimate.warmup - std::min(estimate.warmup, made));
    text.clear();
    rows.append(batch.part(skipped, count - skipped), text);
    output.write(text);
    made += count;
    task.advance(count);
  }
  output.commit();
  estimate.add_note(fmt::format("The first run's {} are in {}, as plain text.",
                                counted(estimate.requests, "measured request"),
                                one_line(file.filename().string())));
  if (demand.traffic->has_times()) {
    estimate.add_note(
        "The synthetic trace has a steady mean rate. If the recorded load varied, a timer acts "
        "differently on it than on the model.");
  }
}

}  // namespace cachechain
