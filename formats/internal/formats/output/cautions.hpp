#pragma once

#include <string>
#include <vector>

#include "cachechain/markov/solution.hpp"
#include "cachechain/montecarlo/estimate.hpp"
#include "cachechain/validation/verify.hpp"

namespace cachechain {

/// What must not be parted from a result's numbers, each in a few words and without a semicolon.
using Cautions = std::vector<std::string>;

/// The caution of a simulation whose warm-up may be too short.
constexpr const char* biased_by_start = "may be biased by the start";

Cautions cautions_of(const Solution& solution);
Cautions cautions_of(const Estimate& estimate);
/// Those of its exact answers.
Cautions cautions_of(const Verification& verification);

/// For a plot, which has no other place for a fitted model's gap.
std::string trace_gap_caution(double gap);
/// That of the system itself, if it has fitted traffic.
std::optional<TraceGap> trace_gap_in(const Verification& verification);
/// With a column "measured_error", for an answer from a fitted model.
Table with_trace_gap(Table table, const std::optional<TraceGap>& gap);

/// A last column "cautions", with the same text in every row.
void add_cautions_column(Table& table, const std::string& text);
bool has_cautions(const Table& table);
/// With that column, if there is anything to put in it.
Table with_cautions(Table table, const Cautions& cautions);

}  // namespace cachechain
