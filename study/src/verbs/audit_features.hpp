#pragma once

#include "cachechain/validation/cache_audit.hpp"
#include "study/options/settings.hpp"

namespace cachechain {

OptionGroup stream_feature_options();

/// What those options ask for. A capacity with a unit asks for sizes.
StreamFeatures stream_features(const Settings& settings);

}  // namespace cachechain
