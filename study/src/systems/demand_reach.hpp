#pragma once

#include <optional>

#include "cachechain/models/demand.hpp"
#include "study/systems/study.hpp"

namespace cachechain {

/// None for a demand with a catalogue.
std::optional<DemandReach> reach_of(const Demand& demand);

}  // namespace cachechain
