#pragma once

#include <string>
#include <vector>

#include "formats/source.hpp"

namespace cachechain {

/// The version of JSON results.
constexpr int json_schema = 1;

/// A key of a scenario file with its value as text, or its values if it is an array.
struct ScenarioEntry {
  std::string key;
  std::vector<std::string> values;
};

/// Reads a TOML scenario, or the "scenario" of a saved JSON result.
std::vector<ScenarioEntry> read_scenario(const Source& source, Notes& notes);

/// A note if a value holds a number such as 10.000 or 10,000, which is not read as thousands.
void note_thousands(const Message& place, std::string_view value, Notes& notes);

}  // namespace cachechain
