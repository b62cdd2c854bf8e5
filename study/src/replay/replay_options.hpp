#pragma once

#include "cachechain/validation/replay.hpp"
#include "formats/trace_file.hpp"
#include "src/options/amounts.hpp"
#include "study/options/option_values.hpp"
#include "study/options/settings.hpp"

namespace cachechain {

// The options of `replay`: their help, and their values as the library's types.

OptionGroup replayed_cache_options();
OptionGroup replayed_layout_options();
OptionGroup trace_reading_options();

/// "inf", a number of contents, or bytes with their unit. It goes into one of the options' lists.
void add_capacity(const std::string& text, ReplayOptions& options);
/// The inverse, for a result's record.
OptionValues::Items capacity_items(const ReplayOptions& options);

/// The seconds in one unit of the trace's times.
Number time_unit_of(const Settings& settings);
/// A plain number as it is, and one such as 30s in the trace's unit.
Number duration_of(const std::string& text, const Settings& settings);

/// Refuses a list or a range of times.
void require_one_time(const Settings& settings, const std::string& name);

OnWrite on_write_of(const Settings& settings);
/// All but the capacities, which may depend on the trace.
ReplayOptions replay_options(const Settings& settings);
/// The share of the ids that `--sample` asks for.
std::optional<double> sample_rate(const Settings& settings);

/// With the columns that the other options need.
TraceOptions trace_options(const Settings& settings);
/// The options of `trace_options` that were given, for a result's record.
OptionValues trace_record(const Settings& settings);

}  // namespace cachechain
