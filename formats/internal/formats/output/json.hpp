#pragma once

#include <nlohmann/json.hpp>
#include <string>

#include "cachechain/markov/chain.hpp"
#include "cachechain/validation/verify.hpp"

namespace cachechain {

using Json = nlohmann::ordered_json;

/// A result: the schema, the scenario, then the members of `body`.
Json result_json(Json scenario, Json body);
/// With notes on how the input was read before those that the body has.
Json with_notes(Json body, const std::vector<std::string>& notes);
std::string json_text(const Json& json);
/// On one line, without its end.
std::string json_line(const Json& json);

/// A number if that reads back as the same value, else its text, as "1/3".
Json json_of(const Number& number);
Json json_of(const Table& table);
Json json_of(const Solution& solution);
Json json_of(const Interval& interval);
Json json_of(const Estimate& estimate);
Json json_of(const Check& check);
Json json_of(const Verification& verification);
Json json_of(const ChainReport& chain);

/// One value if all are the same, else the list.
Json one_or_each(const Json& values);

}  // namespace cachechain
