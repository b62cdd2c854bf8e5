#pragma once

#include "cachechain/models/vod_system.hpp"
#include "study/options/option_values.hpp"
#include "study/options/settings.hpp"

namespace cachechain {

OptionGroups vod_options();
/// `--window best` reads as the policy's usual window.
VodSystem vod_system_from(const Settings& settings, Notes& notes);
/// Without the workload's file, which the system does not know.
OptionValues scenario_of(const VodSystem& system);
std::string description_of(const VodSystem& system);

}  // namespace cachechain
