#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace cachechain {

struct Span {
  enum class Kind { words, code, formula, display };

  Kind kind;
  /// Without its marks.
  std::string_view text;
};

/// The parts of a Document::Passage. They point into it.
std::vector<Span> spans_of(std::string_view passage);

/// TeX's command for a sign such as π, in a formula; empty if there is none here.
std::string_view tex_sign(std::string_view character);
/// The formula with such commands for its signs. It gains no blank at its end, since Markdown would
/// not close it there.
std::string tex_formula(std::string_view formula);

/// The formula as a MathML element, which browsers show without any script.
std::string mathml_formula(std::string_view formula, bool is_displayed);

/// Removes the word from the start of a formula, and returns whether it was there.
bool take_word(std::string_view& rest, std::string_view word);
/// Removes a formula's next {group}, or else one character, and returns it without its braces.
std::string_view take_argument(std::string_view& rest);

/// The first character of a text that is not empty, in UTF-8.
std::string_view first_character(std::string_view text);

}  // namespace cachechain
