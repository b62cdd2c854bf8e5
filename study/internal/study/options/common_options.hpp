#pragma once

#include "cachechain/markov/solution.hpp"
#include "cachechain/montecarlo/estimate.hpp"
#include "cachechain/validation/verify.hpp"
#include "study/options/option_values.hpp"
#include "study/options/settings.hpp"
#include "study/views.hpp"

namespace cachechain {

// The options that mean the same for every system: their help, their values, and the record of
// them in a result's "scenario".

OptionGroup solving_options();
OptionGroup simulating_options();
OptionGroup verdict_options();
OptionGroup varying_options();
/// `formats` is the list for the help.
OptionGroup general_options(const std::string& formats = joined(common_formats(), ", "));

SolveOptions solve_options(const Settings& settings);
SimulationOptions simulation_options(const Settings& settings);
VerifyOptions verify_options(const Settings& settings);

void record(const SolveOptions& options, OptionValues& scenario);
void record(const Estimate& estimate, OptionValues& scenario);
void record(const VerifyOptions& options, const Verification& verification, OptionValues& scenario);

}  // namespace cachechain
