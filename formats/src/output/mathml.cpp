#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "formats/output/markup.hpp"
#include "src/output/passage.hpp"

namespace cachechain {
namespace {

std::string mathml_row(std::string_view rest);

/// Removes one number, letter, sign, group or command, and returns its element.
std::string take_atom(std::string_view& rest) {
  if (take_word(rest, "\\frac")) {
    const std::string numerator = mathml_row(take_argument(rest));
    return "<mfrac>" + numerator + mathml_row(take_argument(rest)) + "</mfrac>";
  }
  if (take_word(rest, "\\sqrt")) {
    return "<msqrt>" + mathml_row(take_argument(rest)) + "</msqrt>";
  }
  if (take_word(rest, "\\text")) {
    return "<mtext>&#160;" + html_escaped(trimmed(take_argument(rest))) + "&#160;</mtext>";
  }
  if (rest.starts_with('{')) {
    return mathml_row(take_argument(rest));
  }
  std::string_view number = rest.substr(0, rest.find_first_not_of("0123456789."));
  number = number.substr(0, number.find_last_not_of('.') + 1);
  if (!number.empty()) {
    rest.remove_prefix(number.size());
    return fmt::format("<mn>{}</mn>", number);
  }
  const std::string_view sign = take_argument(rest);
  const bool is_letter = std::isalpha(sign[0] & 0xFF) != 0 ||
                         std::string_view("αγθλμπℓ").find(sign) != std::string_view::npos;
  if (is_letter) {
    return fmt::format("<mi>{}</mi>", sign);
  }
  return fmt::format("<mo{}>{}</mo>", sign == "(" || sign == ")" ? R"( stretchy="false")" : "",
                     html_escaped(sign));
}

std::string mathml_row(std::string_view rest) {
  std::string row;
  while (!(rest = trimmed(rest)).empty()) {
    std::string atom = take_atom(rest);
    while (rest.starts_with('_') || rest.starts_with('^')) {
      const char* kind = take_argument(rest) == "_" ? "msub" : "msup";
      atom = fmt::format("<{0}>{1}{2}</{0}>", kind, atom, mathml_row(take_argument(rest)));
    }
    row += atom;
  }
  return "<mrow>" + row + "</mrow>";
}

}  // namespace

std::string mathml_formula(std::string_view formula, bool is_displayed) {
  return fmt::format("<math{}>{}</math>", is_displayed ? R"( display="block")" : "",
                     mathml_row(formula));
}

}  // namespace cachechain
