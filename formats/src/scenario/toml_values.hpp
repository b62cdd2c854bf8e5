#pragma once

#include <toml++/toml.h>

#include "formats/scenario_file.hpp"
#include "src/scenario/toml_guard.hpp"

namespace cachechain {

/// Throws BadInput with the line of the fault. `name` is for notes.
toml::table parse_toml(std::string_view text, TomlSections sections, const std::string& name,
                       Notes& notes);

/// A key with its value as text. Refuses a value that is a section.
ScenarioEntry entry_of(std::string_view key, const toml::node& value);

}  // namespace cachechain
