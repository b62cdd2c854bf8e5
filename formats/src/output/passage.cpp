#include "src/output/passage.hpp"

#include <algorithm>
#include <bit>
#include <map>

#include "base/text.hpp"
#include "formats/output/document.hpp"

namespace cachechain {
namespace {

std::string plain_formula(std::string_view rest) {
  const auto operand = [&] {
    const std::string text = plain_formula(take_argument(rest));
    return text.find_first_of(" /") == std::string::npos ? text : "(" + text + ")";
  };
  std::string plain;
  while (!rest.empty()) {
    if (take_word(rest, "\\frac")) {
      plain += operand() + "/";
      plain += operand();
    } else if (take_word(rest, "\\sqrt")) {
      plain += "√" + operand();
    } else if (take_word(rest, "\\text")) {
      plain += take_argument(rest);
    } else if (take_word(rest, "^2")) {
      plain += "²";
    } else {
      plain += rest.starts_with('{') ? operand() : std::string(take_argument(rest));
    }
  }
  return plain;
}

}  // namespace

std::string_view first_character(std::string_view text) {
  return text.substr(0, std::max(std::countl_one(static_cast<unsigned char>(text[0])), 1));
}

bool take_word(std::string_view& rest, std::string_view word) {
  const bool is_there = rest.starts_with(word);
  rest.remove_prefix(is_there ? word.size() : 0);
  return is_there;
}

std::string_view take_argument(std::string_view& rest) {
  const bool is_group = rest.starts_with('{');
  std::size_t length = is_group ? 1 : first_character(rest).size();
  for (int depth = is_group ? 1 : 0; depth > 0; ++length) {
    depth += static_cast<int>(rest.at(length) == '{') - static_cast<int>(rest.at(length) == '}');
  }
  const std::string_view argument = is_group ? rest.substr(1, length - 2) : rest.substr(0, length);
  rest.remove_prefix(length);
  return argument;
}

std::vector<Span> spans_of(std::string_view passage) {
  std::vector<Span> spans;
  while (!passage.empty()) {
    const std::size_t words = std::min(passage.find_first_of("$`\\"), passage.size());
    const std::string_view mark = passage.substr(0, passage.starts_with("$$") ? 2 : 1);
    if (words > 0) {
      spans.push_back({Span::Kind::words, passage.substr(0, words)});
      passage.remove_prefix(words);
    } else if (mark == "\\") {
      spans.push_back({Span::Kind::words, passage.substr(1, 1)});
      passage.remove_prefix(1 + spans.back().text.size());
    } else {
      const std::size_t end = passage.find(mark, mark.size());
      const Span::Kind formula = mark == "$" ? Span::Kind::formula : Span::Kind::display;
      spans.push_back({mark == "`" ? Span::Kind::code : formula,
                       passage.substr(mark.size(), end - mark.size())});
      passage = passage.substr(std::min(end, passage.size()) + mark.size());
    }
  }
  return spans;
}

std::string_view tex_sign(std::string_view character) {
  static const std::map<std::string_view, std::string_view> signs{
      {"±", "\\pm"},   {"×", "\\times"}, {"·", "\\cdot"},       {"−", "-"},       {"≈", "\\approx"},
      {"√", "\\surd"}, {"α", "\\alpha"}, {"γ", "\\gamma"},      {"θ", "\\theta"}, {"λ", "\\lambda"},
      {"μ", "\\mu"},   {"π", "\\pi"},    {"Σ", "\\Sigma"},      {"∫", "\\int"},   {"∞", "\\infty"},
      {"ℓ", "\\ell"},  {"∑", "\\sum"},   {"≤", "\\le"},         {"≥", "\\ge"},    {"≠", "\\ne"},
      {"β", "\\beta"}, {"δ", "\\delta"}, {"ε", "\\varepsilon"}, {"ρ", "\\rho"},   {"σ", "\\sigma"},
      {"τ", "\\tau"}};
  const auto found = signs.find(character);
  return found == signs.end() ? "" : found->second;
}

std::string tex_formula(std::string_view formula) {
  std::string tex;
  while (!formula.empty()) {
    const std::string_view character = first_character(formula);
    const std::string_view sign = tex_sign(character);
    formula.remove_prefix(character.size());
    tex += sign.empty() ? character : sign;
    tex += sign.size() > 1 && !formula.empty() && std::isalpha(formula[0] & 0xFF) != 0 ? " " : "";
  }
  return tex;
}

std::string as_passage(std::string_view text) {
  std::string passage;
  for (const char c : one_line(text)) {
    passage += c == '$' || c == '`' || c == '\\' ? "\\" : "";
    passage += c;
  }
  return passage;
}

std::string plain_text(std::string_view passage) {
  std::string plain;
  for (const auto& [kind, text] : spans_of(passage)) {
    plain += kind >= Span::Kind::formula ? plain_formula(text) : std::string(text);
  }
  return plain;
}

}  // namespace cachechain
