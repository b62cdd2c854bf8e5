#include "formats/answers_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <regex>

#include "base/text.hpp"
#include "formats/spelling.hpp"
#include "src/tables/dialects.hpp"
#include "src/tables/vocabulary.hpp"

namespace cachechain {
namespace {

constexpr Vocabulary question_words("question label questao pergunta pregunta frage");
constexpr Vocabulary answer_words("answer given resposta respuesta reponse antwort");
constexpr Vocabulary exercise_words(
    "exercise ex problem question exercicio problema questao ejercicio exercice aufgabe");
constexpr std::string_view answer_filler = " \t=:;,|()\"*`";

/// An answer as it stands in the file.
struct WrittenAnswer {
  std::string label;
  std::string_view value;
  /// For a label that is just a letter: the exercise that the lines above it were about.
  std::string exercise;

  bool operator==(const WrittenAnswer&) const = default;
};

std::string_view without_filler(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(answer_filler), text.size()));
  return text.substr(0, text.find_last_not_of(answer_filler) + 1);
}

/// What follows a label, without the signs that lead to it. Its own brackets stay.
std::string_view value_in(std::string_view rest) {
  std::string_view value = without_filler(rest);
  for (const std::string_view pointer : {"- ", "-> ", "> ", "→", "– ", "— "}) {
    value = value.starts_with(pointer) ? without_filler(value.substr(pointer.size())) : value;
  }
  // In "1a -0.3" the dash is all that divides the two.
  if (value.starts_with('-') && trimmed({rest.begin(), value.begin()}).empty()) {
    value.remove_prefix(1);
  }
  const std::string_view between(rest.begin(), value.begin());
  const std::string_view after(value.end(), rest.end());
  // In "a = ,5" the comma is part of the number.
  const bool keeps_comma = !value.empty() && between.ends_with(',') &&
                           between.find_first_of("=:;") != std::string_view::npos;
  const bool opens = between.ends_with('(') && value.find(')') < value.find('(');
  const bool closes = after.starts_with(')') && value.rfind('(') + 1 > value.rfind(')') + 1;
  return {value.begin() - (keeps_comma || opens ? 1 : 0), value.end() + (closes ? 1 : 0)};
}

/// The number in a heading such as "Exercise 2" or "2."; empty for any other line.
std::string exercise_headed(std::string_view line) {
  const std::vector<std::string> words = split(plain_words(line), ' ');
  const std::string& number =
      words.size() > 1 && exercise_words.has(words[0]) ? words[1] : words[0];
  return is_digits(number) && number.size() < 3 && (words.size() == 1 || !is_digits(words[0]))
             ? number
             : "";
}

/// None unless the text starts with a label, as 2a, 2.a or (b).
std::optional<WrittenAnswer> answer_in(std::string_view text) {
  std::string_view rest = without_filler(text);
  // As in "- 2a", "**2a**", "Q2a" and "Question 2a".
  if (const std::size_t digit = rest.find_first_of("0123456789"); digit < 20 && digit != 0) {
    const std::string before = plain_words(rest.substr(0, digit));
    rest.remove_prefix(before.empty() || before == "q" || exercise_words.has(before) ? digit : 0);
  }
  const std::size_t digits = std::min(rest.find_first_not_of("0123456789"), rest.size());
  const std::size_t letter = std::min(rest.find_first_not_of(".( ", digits), rest.size());
  const std::string label =
      lower_case(std::string(rest.substr(0, digits)).append(rest.substr(letter, 1)));
  rest.remove_prefix(std::min(letter + 1, rest.size()));
  rest.remove_prefix(rest.starts_with(". ") || rest == "." ? 1 : 0);
  if (label.size() == digits || label.back() < 'a' || label.back() > 'z' ||
      (!rest.empty() && answer_filler.find(rest[0]) == std::string_view::npos)) {
    return std::nullopt;
  }
  return WrittenAnswer{label, value_in({rest.begin(), text.end()})};
}

/// None unless a header names the questions and answers among further columns.
std::optional<std::vector<WrittenAnswer>> answers_in_table(const Text& text,
                                                           const TableOptions& options,
                                                           Notes& notes) {
  const TableRules rules{.could_be_row =
                             [](const Record& record) {
                               return std::ranges::none_of(record.cells,
                                                           [](const Cell& cell) {
                                                             return answer_words.has(cell.text);
                                                           }) &&
                                      record.cells.size() > 1;
                             },
                         .knows =
                             [](std::string_view heading) {
                               return question_words.has(heading) || answer_words.has(heading);
                             },
                         .may_be_shorter = true};
  const auto headed = [](const Layout& layout, const Vocabulary& words) {
    std::size_t column = 0;
    while (column < layout.width() && !words.has(layout.heading(column))) {
      ++column;
    }
    return column;
  };
  const auto is_table = [&](const Layout& layout) {
    const std::size_t questions = headed(layout, question_words);
    const std::size_t answers = headed(layout, answer_words);
    const bool is_pair = questions == 0 && answers == 1 && layout.written_headings() == 2 &&
                         layout.header->used() == 2;
    return std::max(questions, answers) < layout.width() && !is_pair;
  };
  if (!is_table(likely_layouts(text, options, rules).front())) {
    return std::nullopt;
  }
  const auto read = [&](TextTable& table) {
    std::vector<WrittenAnswer> rows;
    table.for_each_row([&](const Record& row) {
      const auto answer = answer_in(row[headed(table.layout(), question_words)]);
      if (answer && answer->value.empty()) {
        rows.push_back({answer->label, row[headed(table.layout(), answer_words)]});
      } else {
        table.pass_over("unlabelled row", row);
      }
    });
    if (const Record& first = table.layout().sample.front(); rows.empty()) {
      table.misfit(first, in_quotes(first.text) + " has no label of a question, such as 2a");
    }
    return rows;
  };
  return read_table(text, options, rules, "write one answer a line, as in 2a = 1/3", notes, read);
}

/// Whether the line is a sentence such as "A cache misses ...", whose A is not a label.
bool starts_sentence(std::string_view line) {
  const std::vector<std::string> words = split(trimmed(line), ' ');
  return words.size() > 1 && words[0].size() == 1 && words[1].find_first_of(answer_filler) != 0;
}

// A line has one label and one number, so whatever stands between them is the separator.
std::vector<WrittenAnswer> answers_in_lines(const Text& text, Notes& notes) {
  const Layout lines{.separator = separators::verbatim};
  std::vector<WrittenAnswer> answers;
  PassedOver passed;
  Record line;
  std::string exercise;
  for (Records all(text.content, lines.separator); all.next(line);) {
    if (line.is_empty()) {
      continue;
    }
    const std::optional<Record> cut = lines.before_comment(line, "#");
    const auto answer = answer_in(cut ? cut->text : line.text);
    if (line.marker() > 0 || cut) {
      passed.add("comment", line.line, line.text.substr(cut ? cut->text.size() : 0));
    }
    const std::string headed = exercise_headed(line.text);
    if (answer && line.marker() == 0 &&
        (answer->value.empty() || is_digit(answer->label[0]) || !starts_sentence(line.text) ||
         stands_for_number(split(answer->value, ' ')[0]))) {
      const std::string number = answer->label.substr(0, answer->label.size() - 1);
      answers.emplace_back(*answer).exercise = number.empty() ? exercise : "";
      exercise = number.empty() ? exercise : number;
    } else if (!headed.empty()) {
      exercise = headed;
    } else if (line.marker() == 0) {
      passed.add(answers.empty() ? "title" : "unlabelled line", line.line, line.text);
    }
  }
  passed.report(text.short_name, notes);
  return answers;
}

// In "1/3 = 0.33" and "1/3 (0.33)" the first form is the answer, and the rest is its rounding.
std::string first_form(std::string_view value) {
  constexpr std::size_t longest = 200;
  static const std::regex tex_fraction(R"(\\[dt]?frac\{(\d+)\}\{(\d+)\})");
  static const std::regex ending(R"((^\d+/\d+) \([\d.,]+\)$|(\d)(\.|\.\.\.|…)$)");
  value.remove_prefix(value.starts_with("≈") ? std::string_view("≈").size() : 0);
  std::string form(
      value.substr(0, std::min({value.find('='), value.find("≈"), value.find("\\approx")})));
  if (form.size() > longest) {
    return form;
  }
  std::erase(form, '$');
  return std::regex_replace(std::regex_replace(std::string(trimmed(form)), tex_fraction, "$1/$2"),
                            ending, "$1$2");
}

/// The decimal mark that the answers show, if they show just one.
std::optional<char> shown_mark(const std::vector<WrittenAnswer>& answers) {
  const auto all_take = [&](char mark) {
    return std::ranges::all_of(answers, [&](const WrittenAnswer& answer) {
      const std::string value = first_form(answer.value);
      return Notation{mark, true}.plain(value) || !is_number(value, true);
    });
  };
  return all_take('.') != all_take(',') ? std::optional(all_take('.') ? '.' : ',') : std::nullopt;
}

// The sheet asks for three decimals, so 1.250 is read as a decimal unless other answers disagree.
GivenAnswer read_value(std::string_view written, std::optional<char> mark) {
  const std::string value = first_form(written);
  const char usual = value.find(',') == std::string_view::npos ? '.' : Notation::mixed;
  const std::optional<std::string> plain = Notation{mark.value_or(usual), true}.plain(value);
  if (!plain && is_number(value, true)) {
    return {.text = std::string(written),
            .problem =
                "The mark may stand for thousands or decimals; write it another way, or "
                "choose with --decimal point or comma."};
  }
  try {
    const Number number = Number::parse(plain.value_or(value));
    return {number, number.text()};
  } catch (const BadInput&) {
    return {.text = std::string(written), .problem = "Write just a number, as 12, 0.25 or 1/4."};
  }
}

/// Combines two answers to one question. A number wins over words, such as the copied question. If
/// two numbers differ only by rounding, the later one counts.
GivenAnswer both(const GivenAnswer& first, const GivenAnswer& second) {
  constexpr std::string_view conflict = "This question has different answers; give one.";
  if (first.value && second.value &&
      std::abs(first.value->value() - second.value->value()) >
          0.005 * std::abs(second.value->value())) {
    return {.text = first.text + " or " + second.text, .problem = std::string(conflict)};
  }
  return first.problem == conflict || (first.value && !second.value) ? first : second;
}

}  // namespace

Answers read_answers(const Source& source, const TableOptions& options, Notes& notes) {
  const Text text = read_text(source, {.per_line = 100});
  Notes remarks;
  auto table = answers_in_table(text, options, remarks);
  std::vector<WrittenAnswer> written = table ? std::move(*table) : answers_in_lines(text, remarks);
  std::erase_if(written, [](const WrittenAnswer& answer) { return answer.value.empty(); });
  if (written.empty()) {
    throw BadInput(text.name + " holds no answers; write one a line, as in 2a = 1/3");
  }
  const std::optional<char> mark = options.decimal ? options.decimal : shown_mark(written);
  Answers answers;
  Answers implied;
  for (const auto& [label, value, exercise] : written) {
    GivenAnswer& answer = (exercise.empty() ? answers : implied)[exercise + label];
    answer = both(answer, read_value(value, mark));
  }
  // A lone letter may be a name in the working, so it gives way to a whole label.
  answers.merge(implied);
  const std::string first_label = written[0].exercise + written[0].label;
  const GivenAnswer& first = answers.at(first_label);
  notes.emplace_back(fmt::format("{}: {}; the first is {} = {}.", text.short_name,
                                 counted(answers.size(), "answer"), first_label,
                                 first.value ? first.text : in_quotes(first.text)));
  notes.insert(notes.end(), remarks.begin(), remarks.end());
  return answers;
}

}  // namespace cachechain
