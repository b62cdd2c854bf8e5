#pragma once

#include <memory>

#include "cachechain/models/demand.hpp"
#include "study/options/settings.hpp"

namespace cachechain {

/// `--trace` and the options for reading it, for the verbs that simulate.
OptionGroup simulated_trace_options();

/// The whole trace, which a command reads only once.
std::shared_ptr<const RecordedTrace> trace_from(const Settings& settings, bool counts_bytes,
                                                Notes& notes);

}  // namespace cachechain
