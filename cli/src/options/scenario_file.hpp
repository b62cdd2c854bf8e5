#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace cachechain {

/// A key of a scenario file with its value as text, or its values if it is an array.
struct ScenarioEntry {
  std::string key;
  std::vector<std::string> values;
};

/// Reads a TOML scenario, or the "scenario" of a saved JSON result.
std::vector<ScenarioEntry> read_scenario_file(const std::filesystem::path& path);
std::vector<ScenarioEntry> parse_scenario(const std::string& text, const std::string& name);

}  // namespace cachechain
