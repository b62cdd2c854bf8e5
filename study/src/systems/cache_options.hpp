#pragma once

#include "cachechain/models/cache_system.hpp"
#include "src/systems/traffic_options.hpp"
#include "study/options/option_values.hpp"
#include "study/options/settings.hpp"

namespace cachechain {

Option policy_option();
OptionGroups cache_options();
/// `--start all` reads as empty, and `--start best` as the placement that it finds.
CacheSystem cache_system_from(const Settings& settings, Notes& notes);
/// One option turns on a timer or all the delays, so a note names the rates that the user has not
/// given. Another note says if several caches get every request only because no routing was given.
Notes cache_defaults_taken(const Settings& settings);
std::vector<std::string> cache_metric_names(const Settings& settings, bool simulated);
OptionValues scenario_of(const CacheSystem& system, const RequestOrigin& origin = {});
std::string description_of(const CacheSystem& system, bool with_start,
                           const RequestOrigin& origin = {});
std::string description_of(const Popularity& popularity, const std::string& thing);

}  // namespace cachechain
