#pragma once

#include "cachechain/models/network_system.hpp"
#include "src/systems/traffic_options.hpp"
#include "study/options/option_values.hpp"
#include "study/options/settings.hpp"

namespace cachechain {

OptionGroups network_options();
NetworkSystem network_system_from(const Settings& settings, Notes& notes);
/// One option turns timed mode on, so a note names the others' values, unless `--timed` asks for
/// them.
Notes timing_defaults_taken(const Settings& settings);
std::vector<std::string> network_metric_names(const Settings& settings, bool simulated);
/// What `--topology` says, with a file's path made absolute.
std::string topology_text(const Settings& settings);
/// The options that it takes to read a topology's file again.
OptionValues topology_record(const Settings& settings);
OptionValues scenario_of(const NetworkSystem& system, const std::string& topology,
                         const RequestOrigin& origin = {});
std::string description_of(const NetworkSystem& system, const std::string& topology,
                           const RequestOrigin& requests = {});

}  // namespace cachechain
