#include "formats/answers_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "formats/spelling.hpp"
#include "src/tables/dialects.hpp"
#include "src/tables/vocabulary.hpp"

namespace cachechain {
namespace {

constexpr Vocabulary question_words("question label questao pergunta pregunta frage");
constexpr Vocabulary answer_words("answer given resposta respuesta reponse antwort");
constexpr std::string_view answer_filler = " \t=:;,|()\"";

/// An answer as it stands in the file.
struct WrittenAnswer {
  std::size_t line = 0;
  std::string label;
  std::string_view value;

  bool operator==(const WrittenAnswer&) const = default;
};

std::string_view without_filler(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(answer_filler), text.size()));
  return text.substr(0, text.find_last_not_of(answer_filler) + 1);
}

/// None unless the text starts with a label, as 2a, 2.a or (b).
std::optional<WrittenAnswer> answer_in(std::string_view text, std::size_t line) {
  std::string_view rest = without_filler(text);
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
  // In "a = ,5" the comma is part of the number.
  const std::string_view value = without_filler(rest);
  const std::string_view between(rest.begin(), value.begin());
  const bool keeps_comma = !value.empty() && between.ends_with(',') &&
                           between.find_first_of("=:;") != std::string_view::npos;
  return WrittenAnswer{line, label, {value.begin() - (keeps_comma ? 1 : 0), value.end()}};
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
  Dialects dialects(text, options, rules, "write one answer a line, as in 2a = 1/3");
  auto answers = dialects.decide([&](TextTable& table) {
    std::vector<WrittenAnswer> rows;
    table.for_each_row([&](const Record& row) {
      const auto answer = answer_in(row[headed(table.layout(), question_words)], row.line);
      if (answer && answer->value.empty()) {
        rows.push_back({row.line, answer->label, row[headed(table.layout(), answer_words)]});
      } else {
        table.pass_over("unlabelled row", row);
      }
    });
    if (const Record& first = table.layout().sample.front(); rows.empty()) {
      table.misfit(first, in_quotes(first.text) + " has no label of a question, such as 2a");
    }
    return rows;
  });
  dialects.report(notes);
  return answers;
}

/// As "A cache misses ..." does, whose A is no label.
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
  for (Records all(text.content, lines.separator); all.next(line);) {
    if (line.is_empty()) {
      continue;
    }
    const std::optional<Record> cut = lines.before_comment(line, "#");
    const auto answer = answer_in(cut ? cut->text : line.text, line.line);
    if (line.marker() > 0 || cut) {
      passed.add("comment", line.line, line.text.substr(cut ? cut->text.size() : 0));
    }
    if (answer &&
        (answer->value.empty() || is_digit(answer->label[0]) || !starts_sentence(line.text) ||
         stands_for_number(split(answer->value, ' ')[0]))) {
      answers.push_back(*answer);
    } else if (line.marker() == 0) {
      passed.add(answers.empty() ? "title" : "unlabelled line", line.line, line.text);
    }
  }
  passed.report(text.short_name, notes);
  return answers;
}

// In "1/3 = 0.33" the first form is the answer, and the rest is its rounding.
std::string_view first_form(std::string_view value) {
  value.remove_prefix(value.starts_with("≈") ? std::string_view("≈").size() : 0);
  return trimmed(value.substr(0, std::min(value.find('='), value.find("≈"))));
}

/// The decimal mark that the answers show, if they show just one.
std::optional<char> shown_mark(const std::vector<WrittenAnswer>& answers) {
  const auto all_take = [&](char mark) {
    return std::ranges::all_of(answers, [&](const WrittenAnswer& answer) {
      const std::string_view value = first_form(answer.value);
      return Notation{mark, true}.plain(value) || !is_number(value, true);
    });
  };
  return all_take('.') != all_take(',') ? std::optional(all_take('.') ? '.' : ',') : std::nullopt;
}

// Three decimals are what the sheet asks for, so with nothing against it 1.250 is no thousand.
GivenAnswer read_value(std::string_view written, std::optional<char> mark) {
  const std::string_view value = first_form(written);
  const char usual = value.find(',') == std::string_view::npos ? '.' : Notation::mixed;
  const std::optional<std::string> plain = Notation{mark.value_or(usual), true}.plain(value);
  if (!plain && is_number(value, true)) {
    return {.text = std::string(written),
            .problem =
                "The mark may stand for thousands or decimals; write it another way, or "
                "choose with --decimal point or comma."};
  }
  try {
    const Number number = Number::parse(plain.value_or(std::string(value)));
    return {number, number.text()};
  } catch (const BadInput&) {
    return {.text = std::string(written), .problem = "Write just a number, as 12, 0.25 or 1/4."};
  }
}

/// A number outweighs words, such as the question copied from the sheet.
GivenAnswer both(const GivenAnswer& first, const GivenAnswer& second) {
  constexpr std::string_view conflict = "This question has different answers; give one.";
  if (first.problem == conflict || (first.value && second.value && first.value != second.value)) {
    return {.text = first.value ? first.text + " or " + second.text : first.text,
            .problem = std::string(conflict)};
  }
  return first.value ? first : second;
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
  for (const auto& [line, label, value] : written) {
    answers[label] = both(answers[label], read_value(value, mark));
  }
  const GivenAnswer& first = answers.at(written[0].label);
  notes.push_back(fmt::format("{}: {}; the first is {} = {}.", text.short_name,
                              counted(answers.size(), "answer"), written[0].label,
                              first.value ? first.text : in_quotes(first.text)));
  notes.insert(notes.end(), remarks.begin(), remarks.end());
  return answers;
}

}  // namespace cachechain
