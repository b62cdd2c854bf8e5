#include "src/classroom/answer_labels.hpp"

#include <algorithm>
#include <regex>
#include <tuple>

#include "base/text.hpp"
#include "formats/spelling.hpp"
#include "src/classroom/answer_value.hpp"
#include "src/tables/vocabulary.hpp"

namespace cachechain {
namespace {

constexpr Vocabulary question_words("question label questao pergunta pregunta frage");
constexpr Vocabulary answer_words(
    "answer answers ans given response resposta respostas respuesta reponse antwort");
/// Words that declare a result below some working.
constexpr Vocabulary result_words("result resultado resultat ergebnis correction corrected");
constexpr Vocabulary exercise_words(
    "exercise ex exo problem prob question q task exercicio problema questao tarefa ejercicio "
    "pregunta tarea exercice aufgabe ubung frage esercizio zadanie opgave oppgave uppgift задача "
    "задание");
/// What may join those words to a label, as in "My answer to question 2a".
constexpr Vocabulary joining_words("my the to for of solution solutions n n° no nr number");
/// Words whose number, as in "Week 3" or "Figure 1", is no exercise's.
constexpr Vocabulary other_numbered_words(
    "week page sheet homework hw assignment lab group team class step case attempt version line "
    "student id name seed semana woche figure fig table cache run scenario state capacity equation "
    "eq method option row");
/// Words before a label that only refers to another answer, as in "From 1a: q = 0.4".
constexpr Vocabulary referring_words("from see in as like using by with unlike than not");
constexpr std::string_view answer_filler = " \t=:;,|()\"*`";
constexpr std::string_view all_digits = "0123456789";

std::string_view without_filler(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(answer_filler), text.size()));
  return text.substr(0, text.find_last_not_of(answer_filler) + 1);
}

/// What follows a label, without the signs that lead to it. Its own brackets stay.
std::string_view value_in(std::string_view rest) {
  std::string_view value = without_filler(rest);
  for (const std::string_view pointer : {"- ", "-> ", "→", "– ", "— "}) {
    value = value.starts_with(pointer) ? without_filler(value.substr(pointer.size())) : value;
  }
  const std::string_view between(rest.begin(), value.begin());
  // In "1a -0.3" the dash is all that divides the two, and "1a => 0.3" has an arrow.
  if ((value.starts_with('-') && trimmed(between).empty()) ||
      (value.starts_with('>') && between.ends_with('='))) {
    value.remove_prefix(1);
  }
  const std::string_view after(value.end(), rest.end());
  // In "a = ,5" the comma is part of the number.
  const bool keeps_comma = !value.empty() && between.ends_with(',') &&
                           between.find_first_of("=:;") != std::string_view::npos;
  const bool opens = between.ends_with('(') && value.find(')') < value.find('(');
  const bool closes = after.starts_with(')') && value.rfind('(') + 1 > value.rfind(')') + 1;
  const bool encloses = between.ends_with('(') && after.starts_with(')');
  return {value.begin() - (keeps_comma || opens || (encloses && closes) ? 1 : 0),
          value.end() + (closes ? 1 : 0)};
}

/// Whether the words before a number say that it is an exercise's. No words at all do.
bool introduces_exercise(std::string_view before) {
  const std::string words = plain_words(before);
  return words.empty() || std::ranges::all_of(split(words, ' '), [](const std::string& word) {
           return exercise_words.lists(word) || answer_words.lists(word) ||
                  joining_words.lists(word);
         });
}

/// Whether one word that is not known may lead to a label, as in "zu 5a)" or "\item[5a]".
bool may_introduce_label(std::string_view before) {
  const std::string words = plain_words(before);
  return words.find(' ') == std::string::npos && words.size() > 1 &&
         !referring_words.lists(words) && before.find_first_of("=+/") == std::string_view::npos;
}

bool is_on_sheet(const Labelled& label, const QuestionLabels& questions) {
  return std::ranges::any_of(questions, [&](const std::string& question) {
    return label.exercise.empty() ? question.back() == label.letter
                                  : question == label.exercise + label.letter;
  });
}

/// Whether the text after a letter lets it be a label, unlike that in "A cache" or "2a + b".
bool follows_label(std::string_view rest, bool is_joined_to_number) {
  static const std::regex closing(R"(^[ *`"_]*($|[)\]}=:;,|\t]|\.( |$)|≈|→|[-–—]+[ >]))");
  const std::string start(rest.substr(0, 16));
  if (std::regex_search(start, closing)) {
    return true;
  }
  if (!rest.starts_with(' ') && !rest.starts_with('*') && !rest.starts_with('"')) {
    return false;
  }
  const std::string_view value = value_in(rest);
  const std::string_view first_word = value.substr(0, value.find(' '));
  return (is_joined_to_number && value.find_first_of("+/^") != 0) || looks_numeric(first_word) ||
         (first_word.starts_with('$') && states_number(value));
}

/// Whether an answer's text may end at this place, and another label follow.
bool may_end_answer(std::string_view text, std::size_t at) {
  const std::string_view before = without_filler(text.substr(0, at));
  const std::string_view between(before.end(), text.begin() + at);
  return std::string_view(" \t,;|").find(text[at - 1]) != std::string_view::npos &&
         before.find_first_of(all_digits) != std::string_view::npos &&
         between.find_first_of("=*") == std::string_view::npos &&
         (std::isalnum(text[at] & 0xFF) != 0 || text[at] == '(' || text[at] == '[');
}

/// Whether a label in the middle of a line begins another answer. After a sign, that must be a
/// later question's: "1a = 0.3 / 1b = 0.4" has two answers, and "1c = 1 - 1b = 0.6" has one.
bool begins_answer(const Labelled& next, const Labelled& last, bool follows_sign) {
  if (next.value.empty()) {
    return false;
  }
  if (next.exercise.empty()) {
    return next.letter == last.letter + 1 && (next.is_bracketed || !follows_sign);
  }
  const auto place_of = [](const Labelled& label) {
    return std::tuple(label.exercise.size(), label.exercise, label.letter);
  };
  return !follows_sign || place_of(next) > place_of(last);
}

/// The number in a heading that ends like "Week 3, exercise 1"; empty for any other line.
std::string exercise_named_last(std::string_view line) {
  constexpr std::size_t most_words = 6;
  const std::vector<std::string> words = split(plain_words(line), ' ');
  const bool is_named = words.size() >= 2 && words.size() <= most_words &&
                        is_digits(words.back()) && words.back().size() <= 2 &&
                        exercise_words.lists(words.end()[-2]);
  return is_named ? std::to_string(parse_count(words.back())) : "";
}

}  // namespace

std::optional<Labelled> label_at_start(std::string_view text, const QuestionLabels& questions) {
  // The groups are: words before a number, the number, what joins it to the letter, the letter.
  static const std::regex numbered(
      R"(^([^\d]{0,40})0?(\d{1,2})((?:[ \t.,:;()\[\]*_|-]|–){0,6}(?:part |item |letra )?\(?)([a-z])(?![a-z\d]))");
  static const std::regex lone(
      R"(^(?:[ \t(\["*`_|>-]|•|–)*(?:part |item |letra )?\(?([a-z])(?![a-z\d]))");
  const std::string start = lower_case(text.substr(0, 80));
  std::smatch parts;
  Labelled label;
  bool is_joined = false;
  if (std::regex_search(start, parts, numbered)) {
    label = {parts.str(2), parts.str(4)[0]};
    is_joined = parts.str(3).find_first_not_of(".(") == std::string::npos;
    if (!introduces_exercise(parts.str(1)) &&
        !(is_joined && is_on_sheet(label, questions) && may_introduce_label(parts.str(1)))) {
      label = {};
    }
  }
  if (label.letter == 0) {
    if (!std::regex_search(start, parts, lone)) {
      return std::nullopt;
    }
    label.letter = parts.str(1)[0];
    is_joined = false;
  }
  std::string_view rest = text.substr(parts.length(0));
  label.is_bracketed = rest.starts_with(')') || rest.starts_with(']') || rest.starts_with(".)");
  // "2c" may answer another sheet, but "9p" is a term of an equation.
  const bool is_plausible = is_on_sheet(label, questions) || (is_joined && label.letter <= 'h');
  if (!label.is_bracketed && !(is_plausible && follows_label(rest, is_joined))) {
    return std::nullopt;
  }
  static const std::regex closing(R"(^[)\]]?(\.(?!\d)|:(?=\}))?[)}_]*)");
  const std::string after_letter(rest.substr(0, 16));
  std::regex_search(after_letter, parts, closing);
  rest.remove_prefix(parts.length(0));
  label.value = value_in(rest);
  return label;
}

std::vector<Labelled> labels_in_line(std::string_view line, const QuestionLabels& questions) {
  const std::optional<Labelled> first = label_at_start(line, questions);
  if (!first) {
    return {};
  }
  std::vector<Labelled> labels{*first};
  constexpr std::size_t longest_searched = 2000;
  for (std::size_t at = 1; at < std::min(labels.back().value.size(), longest_searched); ++at) {
    Labelled& last = labels.back();
    if (!may_end_answer(last.value, at)) {
      continue;
    }
    const std::optional<Labelled> next = label_at_start(last.value.substr(at), questions);
    std::string_view value = without_filler(last.value.substr(0, at));
    const bool follows_sign = std::string_view("+-/^").find(value.back()) != std::string_view::npos;
    if (next && is_on_sheet(*next, questions) && begins_answer(*next, last, follows_sign)) {
      value = trimmed(last.value.substr(0, at));
      value.remove_suffix(value.ends_with(" /") || value.ends_with(" -") ? 2 : 0);
      last.value = value_in(value);
      labels.push_back(*next);
      at = 0;
    }
  }
  return labels;
}

std::optional<ExerciseHeading> exercise_heading_in(std::string_view line) {
  using enum ExerciseHeading::Kind;
  const std::size_t start = std::min(line.find_first_of(all_digits), line.size());
  const std::size_t end = std::min(line.find_first_not_of(all_digits, start), line.size());
  const std::vector<std::string> before = split(plain_words(line.substr(0, start)), ' ');
  const bool has_exercise_word = std::ranges::any_of(
      before, [](const std::string& word) { return exercise_words.lists(word); });
  if (start == line.size()) {
    const bool is_heading = has_exercise_word && before.size() <= 3;
    return is_heading ? std::optional(ExerciseHeading{"", possible}) : std::nullopt;
  }
  const std::string_view after = line.substr(end);
  const std::string words_after = plain_words(after);
  const std::string number =
      end - start > 2 ? "" : std::to_string(parse_count(line.substr(start, end - start)));
  if (!number.empty() && has_exercise_word && introduces_exercise(line.substr(0, start))) {
    return ExerciseHeading{number, sure};
  }
  if (const std::string named = exercise_named_last(line); !named.empty()) {
    return ExerciseHeading{named, possible};
  }
  if (number.empty() || before.size() > 1 || other_numbered_words.lists(before[0])) {
    return std::nullopt;
  }
  // An ordinal such as "1º" is a heading too.
  if (before[0].empty() && (words_after.empty() || words_after == "o" || words_after == "°")) {
    return ExerciseHeading{number, sure};
  }
  if (line.find('=') != std::string_view::npos) {
    return std::nullopt;
  }
  if (before[0].empty() && after.find_first_of(".)") == 0 && after.find_first_of(" \t") == 1) {
    return ExerciseHeading{number, list_item};
  }
  // What is left is a word and a number, or a number and a title, as in "Harjoitus 3: Ketju".
  const bool is_title = std::ranges::none_of(after, is_digit) && line.find(':') >= end &&
                        (words_after.empty() || !answer_words.lists(before[0]));
  return is_title ? std::optional(ExerciseHeading{number, possible}) : std::nullopt;
}

bool declares_answer(std::string_view text) {
  std::vector<std::string> words = split(plain_words(text.substr(0, 40)), ' ');
  if (words.size() > 1 && (words[0] == "final" || words[0] == "the" || is_digits(words[0]))) {
    words.erase(words.begin());
  }
  return (answer_words.lists(words[0]) && words[0] != "given") || result_words.lists(words[0]) ||
         (Vocabulary("therefore thus hence so").lists(words[0]) && states_bare_number(text)) ||
         trimmed(text).starts_with("A:");
}

bool heads_questions(std::string_view heading) { return question_words.has(heading); }

bool heads_answers(std::string_view heading) { return answer_words.has(heading); }

}  // namespace cachechain
