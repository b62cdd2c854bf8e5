#pragma once

#include <string>
#include <vector>

#include "base/text.hpp"
#include "cachechain/markov/solution.hpp"
#include "cachechain/montecarlo/estimate.hpp"
#include "formats/output/document.hpp"

namespace cachechain {

// How numbers and metrics are put to a reader.

/// Six decimals, or fewer if the error bound does not cover them, or a power of ten if tiny.
std::string shown(const Value& value);
std::string shown(double value);
/// Rounded up, so that it is still a bound.
std::string shown_bound(double error);
/// The fraction, if there is one short enough to read.
std::string shown_fraction(const Value& value);
/// With as many decimals as the interval's width makes meaningful.
std::string shown(const Interval& interval);
std::string shown_range(const Interval& interval);
/// As "95% interval".
std::string interval_title(double confidence);

/// What kind of simulator it is, in a few words.
std::string meaning_of_engine(const std::string& engine);
/// A sentence to append to one that counts states.
constexpr const char* mirrors_remark =
    " Mirror images are merged: states that differ only by swapping identical caches count as one.";
/// What a metric measures, in a line; empty for an unknown name.
std::string meaning_of(const std::string& metric, bool with_delays);
/// The meanings of these metrics.
Document::Grid legend_of(const std::vector<std::string>& metrics);

void drop_empty_columns(Document::Grid& grid);
/// At most `most` rows of a table, with a last one that says how many more there are.
Document::Grid grid_of(const Table& table, std::size_t most = 1000);

}  // namespace cachechain
