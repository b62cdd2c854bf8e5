#pragma once

#include "cachechain/models/vod_system.hpp"
#include "formats/output/json.hpp"
#include "study/options/settings.hpp"

namespace cachechain {

OptionGroups vod_options();
/// `--window best` reads as the policy's usual window.
VodSystem vod_system_from(const Settings& settings, std::vector<std::string>& notes);
/// Without the workload's file, which the system does not know.
Json scenario_of(const VodSystem& system);
std::string description_of(const VodSystem& system);

}  // namespace cachechain
