#pragma once

#include <nlohmann/json.hpp>
#include <string>

#include "base/messages.hpp"
#include "cachechain/markov/chain.hpp"
#include "cachechain/validation/verify.hpp"
#include "formats/output/json_fwd.hpp"

namespace cachechain {

/// Puts `notes` in front of those in the body's member "notes".
Json with_notes(Json body, const Notes& notes);
std::string json_text(const Json& json);
/// The JSON on one line, with no newline after it.
std::string json_line(const Json& json);

Json json_of(const Table::Cell& cell);
Json json_of(const Table& table);
Json json_of(const Solution& solution);
Json json_of(const Interval& interval);
Json json_of(const Estimate& estimate);
Json json_of(const Check& check);
Json json_of(const Verification& verification);
Json json_of(const ChainReport& chain);

}  // namespace cachechain
