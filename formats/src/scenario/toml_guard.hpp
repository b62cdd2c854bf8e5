#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "formats/source.hpp"

namespace cachechain {

/// A scenario has no sections. An exercise has plain ones, as [system] or [[question.mistake]].
enum class TomlSections : std::uint8_t { refused, plain };

/// The same TOML in ASCII that toml++ 3.3 is safe on. That parser recurses once for each part of a
/// dotted key, and has undefined behaviour on letters beyond ASCII wherever it looks for blanks.
/// Its own assertions fail on broken sections, braces and dates; only plain sections are let
/// through. It also forgets how a number was spelled, so `note_thousands` is applied here.
std::string guarded_toml(std::string_view text, TomlSections sections, const std::string& name,
                         Notes& notes);

}  // namespace cachechain
