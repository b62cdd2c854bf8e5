#pragma once

#include <string>

#include "cachechain/models/demand.hpp"
#include "study/options/option_values.hpp"
#include "study/options/settings.hpp"

namespace cachechain {

// The options that give a system's requests by fitted models or by a recorded trace, in place of a
// popularity. Parallel caches and networks share them.

OptionGroup traffic_options();

/// Whether `--traffic` or `--trace` gives the requests.
bool lacks_catalogue(const Settings& settings);
/// For such requests: whether the capacities have units, and so count bytes.
bool capacity_counts_bytes(const Settings& settings);
/// Refuses an option that is only for `--traffic` or only for `--trace`, if that is not given.
void refuse_options_without_source(const Settings& settings);
/// Reads the models or the trace.
Demand demand_without_catalogue(const Settings& settings, Notes& notes);

/// The options that give such requests again, and those requests in words. Both are empty for a
/// demand with a catalogue.
struct RequestOrigin {
  OptionValues options;
  std::string text;
  bool counts_bytes = false;
  /// What follows a timer's value in a sentence.
  std::string time_unit = "s";
};

RequestOrigin origin_of(const Settings& settings, const Demand& demand);

}  // namespace cachechain
