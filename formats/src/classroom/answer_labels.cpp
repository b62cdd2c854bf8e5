#include "src/classroom/answer_labels.hpp"

#include <algorithm>
#include <regex>

#include "base/text.hpp"
#include "formats/spelling.hpp"
#include "src/classroom/answer_value.hpp"
#include "src/tables/vocabulary.hpp"

namespace cachechain {
namespace {

constexpr Vocabulary question_words("question label questao pergunta pregunta frage");
constexpr Vocabulary answer_words(
    "answer answers ans given response resposta respostas respuesta reponse antwort");
constexpr Vocabulary exercise_words(
    "exercise ex exo problem prob question q task exercicio problema questao tarefa ejercicio "
    "pregunta tarea exercice aufgabe ubung frage esercizio");
/// What may join those words to a label, as in "My answer to question 2a".
constexpr Vocabulary joining_words("my the to for of solution solutions");
/// Words whose number, as in "Week 3", is no exercise's.
constexpr Vocabulary other_numbered_words(
    "week page sheet homework hw assignment lab group team class step case attempt version line "
    "student id name seed semana woche");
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

bool is_on_sheet(const Labelled& label, const QuestionLabels& questions) {
  return std::ranges::any_of(questions, [&](const std::string& question) {
    return label.exercise.empty() ? question.back() == label.letter
                                  : question == label.exercise + label.letter;
  });
}

/// Whether the text after a letter lets it be a label, unlike that in "A cache" or "2a + b".
bool follows_label(std::string_view rest, bool is_joined_to_number) {
  static const std::regex closing(R"(^[ *`"_]*($|[)\]=:;,|\t]|\.( |$)|≈|→|[-–—]+[ >]))");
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

/// Whether an answer's text may end at this place, and another label follow. Beside an operator, as
/// in "1c = 1 - 1b", a label only refers to another answer.
bool may_end_answer(std::string_view text, std::size_t at) {
  const std::string_view before = without_filler(text.substr(0, at));
  const std::string_view between(before.end(), text.begin() + at);
  return std::string_view(" \t,;|").find(text[at - 1]) != std::string_view::npos &&
         before.find_first_of(all_digits) != std::string_view::npos &&
         std::string_view("+-/^").find(before.back()) == std::string_view::npos &&
         between.find_first_of("=*") == std::string_view::npos &&
         (std::isalnum(text[at] & 0xFF) != 0 || text[at] == '(' || text[at] == '[');
}

}  // namespace

std::optional<Labelled> label_at_start(std::string_view text, const QuestionLabels& questions) {
  // The groups are: words before a number, the number, what joins it to the letter, the letter.
  static const std::regex numbered(
      R"(^([^\d]{0,40})0?(\d{1,2})((?:[ \t.,:;()\[\]*_|-]|–){0,6}(?:part |item )?\(?)([a-z])(?![a-z\d]))");
  static const std::regex lone(R"(^(?:[ \t(\["*`_|>-]|•|–)*(?:part |item )?\(?([a-z])(?![a-z\d]))");
  const std::string start = lower_case(text.substr(0, 80));
  std::smatch parts;
  Labelled label;
  bool is_joined = false;
  if (std::regex_search(start, parts, numbered) && introduces_exercise(parts.str(1))) {
    label = {parts.str(2), parts.str(4)[0]};
    is_joined = parts.str(3).find_first_not_of(".(") == std::string::npos;
  } else if (std::regex_search(start, parts, lone)) {
    label.letter = parts.str(1)[0];
  } else {
    return std::nullopt;
  }
  std::string_view rest = text.substr(parts.length(0));
  label.is_bracketed = rest.starts_with(')') || rest.starts_with(']') || rest.starts_with(".)");
  if (!label.is_bracketed &&
      (!follows_label(rest, is_joined) || (!is_joined && !is_on_sheet(label, questions)))) {
    return std::nullopt;
  }
  rest.remove_prefix(std::min(rest.find_first_not_of(".]_"), rest.size()));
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
    if (next && !next->value.empty() && is_on_sheet(*next, questions) &&
        (!next->exercise.empty() || next->letter == last.letter + 1)) {
      last.value = value_in(last.value.substr(0, at));
      labels.push_back(*next);
      at = 0;
    }
  }
  return labels;
}

std::optional<ExerciseHeading> exercise_heading_in(std::string_view line) {
  constexpr std::size_t most_words = 3;
  const std::size_t start = std::min(line.find_first_of(all_digits), line.size());
  const std::vector<std::string> before = split(plain_words(line.substr(0, start)), ' ');
  const auto has_any = [&](const Vocabulary& words) {
    return std::ranges::any_of(before, [&](const std::string& word) { return words.lists(word); });
  };
  if (before.size() > most_words || has_any(other_numbered_words)) {
    return std::nullopt;
  }
  if (start == line.size()) {
    return has_any(exercise_words) ? std::optional(ExerciseHeading()) : std::nullopt;
  }
  const std::size_t end = std::min(line.find_first_not_of(all_digits, start), line.size());
  const std::string_view after = line.substr(end);
  const bool is_part_of_number = after.find_first_of("/%^") == 0 ||
                                 (after.size() > 1 && is_digit(after[1]) && after[0] != ' ');
  if (end - start > 2 || is_part_of_number) {
    return std::nullopt;
  }
  const std::string number = std::to_string(parse_count(line.substr(start, end - start)));
  const bool is_introduced = introduces_exercise(line.substr(0, start));
  if (is_introduced && has_any(exercise_words)) {
    return ExerciseHeading{number, true};
  }
  if (line.find('=') != std::string_view::npos || has_any(answer_words)) {
    return std::nullopt;
  }
  return ExerciseHeading{number, is_introduced && plain_words(after).empty()};
}

bool starts_with_answer_word(std::string_view text) {
  const std::vector<std::string> words = split(plain_words(text.substr(0, 40)), ' ');
  return answer_words.lists(words[0]) ||
         (words.size() > 1 && (words[0] == "final" || words[0] == "the") &&
          answer_words.lists(words[1]));
}

bool heads_questions(std::string_view heading) { return question_words.has(heading); }

bool heads_answers(std::string_view heading) { return answer_words.has(heading); }

}  // namespace cachechain
