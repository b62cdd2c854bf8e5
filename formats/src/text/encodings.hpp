#pragma once

#include <string>
#include <string_view>

#include "formats/text_source.hpp"

namespace cachechain {

/// The encoding that a text's opening marks or declares, by iconv's name. Empty where it does
/// neither, or says UTF-8.
std::string marked_encoding(std::string_view opening);

/// Whether bytes that have no mark, or UTF-8 that was converted, could be what a person wrote.
bool could_be_text(std::string_view opening);

/// Appends lines as UTF-8 with \n ends. A byte that is no UTF-8 is taken as Windows-1252.
void append_tidied(std::string_view lines, Tidying tidying, std::string& text);

/// Removes the first character from a text that is not empty, and returns its code. If the text
/// does not start with valid UTF-8, removes one byte and returns -1.
int take_code(std::string_view& text);
void append_character(char32_t code, std::string& text);

}  // namespace cachechain
