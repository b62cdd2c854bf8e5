#include "src/classroom/answer_value.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <regex>

#include "base/rational.hpp"
#include "base/text.hpp"
#include "base/written_number.hpp"
#include "formats/spelling.hpp"
#include "src/tables/numbers.hpp"
#include "src/tables/vocabulary.hpp"
#include "src/text/encodings.hpp"

namespace cachechain {
namespace {

/// Words that may stand before or after a number without changing it. Any other word, such as
/// "not", "least" or "thousand", leaves the answer to the teacher.
constexpr Vocabulary words_before_number(
    "about approx approximately around roughly circa ca exactly answer ans result so thus hence "
    "therefore only i got get think the probability line no number alpha α w window aprox "
    "aproximadamente cerca de resposta respuesta linha linea etwa zeile environ ligne");
constexpr Vocabulary words_after_number(
    "approx approximately aprox exactly rounded closed class classes state states line st nd rd th "
    "s sec secs second seconds time unit units per block blocks probability chance different "
    "distinct content "
    "contents item items object objects request requests fetches fechadas segundos clases klassen "
    "sekunden secondes ✓ ✔");

/// A longer text is no answer, and would take std::regex too much stack.
constexpr std::size_t longest_answer = 400;

struct Rewrite {
  std::regex from;
  const char* to;
};

std::string rewritten(std::string text, const std::vector<Rewrite>& rewrites) {
  for (const auto& [from, to] : rewrites) {
    text = std::regex_replace(text, from, to);
  }
  return text;
}

/// The text without LaTeX and Markdown, and with one spelling for each sign.
std::string without_markup(std::string_view written) {
  static const std::vector<Rewrite> rewrites{
      {std::regex(R"(~~[^~]*~~|\\\\ *$|\$|`|\*\*|\\[()\[\]]|\\left|\\right(?!a)|\\displaystyle)"),
       ""},
      // The cells of a table's row lead to its last one.
      {std::regex(R"(\t|\| )"), "="},
      {std::regex(R"(\\[,;:! ]|\\q?quad|\s+)"), " "},
      {std::regex(R"(\{,\})"), ","},
      // The brackets keep a mixed number such as 1\frac{1}{2} from being read as 11/2.
      {std::regex(R"(\\[dt]?frac ?\{ ?([\d.,]+) ?\} ?\{ ?([\d.,]+) ?\})"), "($1/$2)"},
      {std::regex(R"(\\(boxed|text|textbf|mathrm|mathbf)\{([^{}]*)\})"), " $2"},
      {std::regex(R"(\\%|(per ?cent|prozent|por ci?ento|pour cent)\b)"), "%"},
      {std::regex(R"(\\l?dots|…)"), "..."},
      {std::regex(R"((\d) *(x|×|\*|·|\\times|\\cdot) *10\^[{(]?([-+]?\d+)[})]?)"), "$1e$3"},
      {std::regex(R"(=>|->|→|⇒|≈|≃|≅|~|\\approx|\\simeq)"), "="}};
  return rewritten(lower_case(written), rewrites);
}

/// The text without the words around the answer, and with = for each word that leads to it.
std::string as_equation(std::string_view written) {
  static const std::vector<Rewrite> rewrites{
      // The number of an item in a list, as in "2. Then I solved it", is no answer.
      {std::regex(R"(^ ?\d+[.)] (?=[a-z]))"), ""},
      // A copy of the question may come before the answer, with its points.
      {std::regex(R"(([a-z?.]) \[?[\d.]+ points?\]?)"), "$1"},
      {std::regex(R"(^ ?[a-z]+( .*)?\?(?=.*\d))"), ""},
      {std::regex(R"(^ ?[a-z]+ (\S+ )+\S*[a-z]{3}\. (?=\d))"), ""},
      // A reason or a precision may come after it.
      {std::regex(R"((\d.*?)[ ,;.(]+(because|since|porque|weil) .*)"), "$1"},
      {std::regex(R"([ ,(]+(to )?\d ?(s\.? ?f|d\.? ?p|sig\.? figs?)[.)]*$)"), ""},
      {std::regex(R"(([\d%)])([,;.]| —) [a-z]+ [^\d?]*$)"), "$1"},
      {std::regex(R"(,? i\.e\.,?|(^| )(is|it's|are|equals|é|es|est|ist|è|beträgt|vale)(?=[ :]))"),
       "="},
      {std::regex(R"((\D):)"), "$1="}};
  // "1/4 or 25%" gives one number twice, but "0.3 or 0.34" hedges.
  static const std::vector<Rewrite> other_forms{
      {std::regex(R"(,? (or|ou|oder) )"), "="},
      {std::regex(R"((\d/\d+|%)[,;] (?=(about )?\d))"), "$1="}};
  const std::string text = rewritten(without_markup(written), rewrites);
  return text.find_first_of("/%") == std::string::npos ? text : rewritten(text, other_forms);
}

/// One way in which an answer's number is written.
struct NumberForm {
  std::string text;
  /// It ends in dots, as 0.666..., and so was cut off and not rounded.
  bool is_cut = false;
};

bool is_letter_byte(char c) { return (c >= 'a' && c <= 'z') || (c & 0x80) != 0; }

/// None unless the text is one number, perhaps in brackets and between harmless words.
std::optional<NumberForm> lone_number(std::string_view text) {
  NumberForm form;
  for (std::size_t before = SIZE_MAX; text.size() < before;) {
    before = text.size();
    text = trimmed(text);
    const std::string first(text.begin(), std::ranges::find_if_not(text, is_letter_byte));
    const std::string last(std::find_if_not(text.rbegin(), text.rend(), is_letter_byte).base(),
                           text.end());
    if (words_before_number.lists(first) || first == "±") {
      text.remove_prefix(first.size());
      text.remove_prefix(text.starts_with(". ") || text.starts_with(',') ? 1 : 0);
    } else if (words_after_number.lists(last)) {
      text.remove_suffix(last.size());
    } else if (text.ends_with('.') || text.ends_with(',')) {
      form.is_cut |= text.ends_with("...");
      text.remove_suffix(1);
    } else if ((text.starts_with('(') && text.ends_with(')')) ||
               (text.starts_with('[') && text.ends_with(']'))) {
      text = text.substr(1, text.size() - 2);
    }
  }
  form.text = text;
  return is_number(text, true) ? std::optional(form) : std::nullopt;
}

/// Removes the brackets at the end of "45/323 (about 0.139)" or "0.3 (with p = 0.9)". Gives the
/// number in them, if that is all they hold.
std::optional<NumberForm> take_aside(std::string& text) {
  static const std::regex aside(R"((.*\d.*[^ =]|\d) ?\([ =]*([^()]*)\)[ .]*)");
  static const std::regex remark(
      R"((for|with|at|from|using|by|to) .*|[a-z ,'=]*[a-z]{3}[a-z ,.'=]*)");
  std::smatch parts;
  if (!std::regex_match(text, parts, aside)) {
    return std::nullopt;
  }
  const std::string outside = parts[1];
  const std::string inside = parts[2];
  std::optional<NumberForm> number = lone_number(inside);
  if (lone_number(split(outside, '=').back()) && (number || std::regex_match(inside, remark))) {
    text = outside;
    return number;
  }
  return std::nullopt;
}

/// Whether what follows this side of an equation is about something else than the answer, as in
/// "0.3 if p = 0.9", "p = 0.9, miss = 0.3", "miss <= 0.3", "9p - 5 = 0" or "0.3 / 1a = 0.2".
bool leads_elsewhere(const std::string& side) {
  static const std::regex other_subject(
      R"(^[\d.,/%]+ [a-z]{2}|\d[,;] |\d \(|[<>!]$|\b(not|or|and)\b|)"
      R"(^(solve )?\d+[a-z]\b|\.\d+ [/-] \d+[a-z]$|)"
      R"(\b(if|for|with|when|at|where) \\?(\w|α|μ|γ|alpha|mu|gamma)$)");
  return std::regex_search(side, other_subject);
}

/// The numbers that a text says are equal to the answer.
struct StatedForms {
  /// Empty if the answer is in doubt.
  std::vector<NumberForm> forms;
  /// A name or an expression comes first, as in "p = 0.4".
  bool is_named = false;
};

/// Turns a text such as "three classes" into "3 classes".
std::string with_digit_for_word(std::string_view text) {
  constexpr std::array words{"one", "two",   "three", "four", "five",
                             "six", "seven", "eight", "nine"};
  const std::string_view first = text.substr(0, text.find_first_of(" ."));
  const auto word = std::ranges::find(words, lower_case(first));
  if (word == words.end() || std::ranges::any_of(text, is_digit)) {
    return std::string(text);
  }
  return std::to_string(word - words.begin() + 1).append(text.substr(first.size()));
}

StatedForms forms_in(std::string_view written) {
  if (written.size() > longest_answer) {
    return {};
  }
  std::string text = with_digit_for_word(written);
  if (std::ranges::none_of(text, is_digit)) {
    return {};
  }
  text = as_equation(text);
  if (text.find('?') != std::string::npos) {
    return {};
  }
  const std::optional<NumberForm> aside = take_aside(text);
  std::vector<std::string> sides = split(text, '=');
  std::erase(sides, "");
  // In "0.3 = P(miss)" the name comes last.
  static const std::regex name(R"((?!more|less)[^\d+*/^-]*)");
  if (sides.size() == 2 && std::regex_match(sides[1], name)) {
    sides.pop_back();
  }
  StatedForms stated;
  for (const std::string& side : sides) {
    if (const std::optional<NumberForm> number = lone_number(side)) {
      stated.forms.push_back(*number);
    } else if (&side == &sides.back() || leads_elsewhere(side)) {
      return {};
    } else if (stated.forms.empty()) {
      stated.is_named = true;
    }
  }
  if (aside) {
    stated.forms.push_back(*aside);
  }
  return stated;
}

/// Whether one number may be the other, rounded or cut off at its last place.
bool are_one_number(const Number& one, const Number& other) {
  const double place = std::max(last_place_of(one), last_place_of(other));
  return one == other || std::abs(one.value() - other.value()) < place * (1 - 1e-9);
}

// "0.666..." lies between 0.666 and 0.667, and is read as the middle.
Number middle_of_cut(const Number& number) {
  const std::string& text = number.text();
  const bool is_decimal = text.find_first_not_of("0123456789.") == std::string::npos &&
                          text.find('.') != std::string::npos;
  return is_decimal && significant_digits_of(number) >= 3 ? Number::parse(text + "5") : number;
}

}  // namespace

std::string in_keyboard_signs(std::string_view text) {
  static const std::map<char32_t, std::string_view> signs{
      {U'\u3000', " "}, {U'。', "."},    {U'、', ","},    {U'⁄', "/"},
      {U'∕', "/"},      {U'÷', "/"},     {U'½', "(1/2)"}, {U'⅓', "(1/3)"},
      {U'⅔', "(2/3)"},  {U'¼', "(1/4)"}, {U'¾', "(3/4)"}};
  constexpr std::u32string_view raised = U"⁰¹²³⁴⁵⁶⁷⁸⁹⁻";
  std::string plain;
  for (bool was_raised = false; !text.empty();) {
    const int taken = take_code(text);
    const char32_t code = taken < 0 ? 0xFFFD : taken;
    const std::size_t place = raised.find(code);
    if (place != std::u32string_view::npos) {
      plain += was_raised ? "" : "^";
      plain += std::string_view("0123456789-")[place];
    } else if (code >= U'！' && code <= U'～') {
      plain += static_cast<char>(code - U'！' + '!');
    } else if (code >= U'\u2000' && code <= U'\u200A') {
      plain += ' ';
    } else if (signs.contains(code)) {
      plain += signs.at(code);
    } else {
      append_character(code, plain);
    }
    was_raised = place != std::u32string_view::npos;
  }
  return plain;
}

bool states_number(std::string_view text) { return !forms_in(text).forms.empty(); }

bool states_bare_number(std::string_view text) {
  const StatedForms stated = forms_in(text);
  return !stated.forms.empty() && !stated.is_named;
}

std::optional<char> shown_decimal_mark(const std::vector<std::string>& texts) {
  bool point_fits = true;
  bool comma_fits = true;
  for (const std::string& text : texts) {
    for (const NumberForm& form : forms_in(text).forms) {
      point_fits &= Notation{'.', true}.plain(form.text).has_value();
      comma_fits &= Notation{',', true}.plain(form.text).has_value();
    }
  }
  if (point_fits == comma_fits) {
    return std::nullopt;
  }
  return point_fits ? '.' : ',';
}

GivenAnswer read_answer_value(std::string_view written, std::optional<char> decimal) {
  const auto unreadable = [&](const char* problem) {
    return GivenAnswer{.text = std::string(written), .problem = problem};
  };
  constexpr const char* no_number = "Write just one number, such as 12, 0.25 or 1/4.";
  std::optional<Number> best;
  bool is_cut = false;
  for (const NumberForm& form : forms_in(written).forms) {
    // The sheet asks for three digits, so 1.250 is a decimal unless the other answers disagree.
    const char usual = form.text.find(',') == std::string::npos ? '.' : Notation::mixed;
    const auto plain = Notation{decimal.value_or(usual), true}.plain(form.text);
    if (!plain) {
      return unreadable(
          "The comma or point may stand for thousands or for decimals. Write the number another "
          "way, or mark with --decimal point or --decimal comma.");
    }
    const std::optional<Number> number = try_number(*plain);
    if (!number) {
      return unreadable(no_number);
    }
    if (best && !are_one_number(*best, *number)) {
      return unreadable("This answer has different numbers; give one.");
    }
    if (!best || last_place_of(*number) < last_place_of(*best)) {
      best = number;
      is_cut = form.is_cut;
    }
  }
  if (!best) {
    return unreadable(no_number);
  }
  return {is_cut ? middle_of_cut(*best) : *best, best->text()};
}

}  // namespace cachechain
