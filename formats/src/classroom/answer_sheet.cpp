#include "src/classroom/answer_sheet.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "formats/documents.hpp"
#include "src/classroom/answer_value.hpp"
#include "src/classroom/roster_headings.hpp"

namespace cachechain {

std::optional<AnswerSheet> AnswerSheet::in(const Text& text, const QuestionLabels& questions) {
  for (const char separator : {'\t', ';', ',', '|'}) {
    Record line;
    for (Records lines(text.content, separator);
         lines.next(line) && line.line <= most_lines_to_header;) {
      AnswerSheet sheet(text, separator, line, questions);
      if (!sheet.is_table_of_answers()) {
        continue;
      }
      if (std::ranges::count(line.cells, "out_of", &Cell::text) > 0) {
        throw BadInput(text.name + " is a gradebook, which holds marks and not answers");
      }
      return sheet;
    }
  }
  return std::nullopt;
}

AnswerSheet::AnswerSheet(const Text& text, char separator, Record header,
                         const QuestionLabels& questions)
    : text_(&text), separator_(separator), header_(std::move(header)), questions_(&questions) {
  for (std::size_t column = 0; column < header_.cells.size(); ++column) {
    const std::string heading = in_keyboard_signs(header_[column]);
    const std::optional<Labelled> label = label_at_start(heading, questions);
    // A heading may go on with the question's text.
    if (label && !states_number(label->value)) {
      question_columns_.push_back(column);
    } else if (heads_questions(heading)) {
      label_column_ = column;
    } else if (heads_answers(heading)) {
      answer_column_ = column;
    } else if (first_name_words.has(heading) || last_name_words.has(heading)) {
      name_columns_.push_back(column);
    } else if (is_roster_heading(heading) || identity_words.occurs_in(heading)) {
      id_columns_.push_back(column);
    }
  }
}

bool AnswerSheet::is_table_of_answers() const {
  // A line such as "1a;0.4" or "1a, 1b = 0.3" is an answer, and no header.
  if (std::ranges::any_of(header_.cells, states_number, &Cell::text)) {
    return false;
  }
  // Nor is "1a = ?, 1b = ?", where the lines below it have labels of their own.
  Record row;
  for (Records rows(text_->content, separator_);
       has_column_for_each_question() && rows.next(row) && row.line <= 2 * most_lines_to_header;) {
    const std::optional<Labelled> label = label_at_start(row[0], *questions_);
    if (row.line > header_.line && label && states_number(label->value)) {
      return false;
    }
  }
  if (names_students()) {
    return answer_column_ || (has_column_for_each_question() && question_columns_[0] > 0) ||
           question_columns_.size() > 1;
  }
  return question_columns_.size() > 1 && question_columns_.size() + 1 >= header_.used();
}

std::vector<std::string> AnswerSheet::whose(const Record& row) const {
  const auto cell = [&](std::size_t column) { return id_at(row, column); };
  std::vector<std::string> cells(id_columns_.size());
  std::ranges::transform(id_columns_, cells.begin(), cell);
  // Microsoft Forms numbers its responses in a first column "ID", which their start time follows.
  const bool is_timed = row[1] == date_in_workbook || row[1].find(':') != std::string_view::npos;
  if (cells.size() > 1 && id_columns_[0] == 0 && lower_case(header_[0]) == "id" && is_timed &&
      cells[0].size() < 5) {
    cells.erase(cells.begin());
  }
  std::vector<std::string> names(name_columns_.size());
  std::ranges::transform(name_columns_, names.begin(), cell);
  cells.emplace_back(trimmed(joined(names, " ")));
  std::erase(cells, "");
  return cells;
}

std::vector<WrittenAnswer> AnswerSheet::answers_in(const Record& row) const {
  std::vector<WrittenAnswer> answers;
  const auto add = [&](std::string_view label, std::size_t column) {
    if (const auto answer = answer_in_cell(label, cell_at(row, column), *questions_)) {
      answers.push_back(*answer);
    }
  };
  if (has_column_for_each_question()) {
    for (const std::size_t column : question_columns_) {
      add(header_[column], column);
    }
  } else if (label_column_) {
    add(row[*label_column_], *answer_column_);
  } else {
    PassedOver unreported;
    answers = answers_in_lines(cell_at(row, *answer_column_), *questions_, unreported);
  }
  return answers;
}

std::vector<StudentAnswers> AnswerSheet::students(std::optional<char> decimal) const {
  const bool joins_rows = label_column_ && !has_column_for_each_question();
  std::vector<StudentAnswers> students;
  std::vector<std::vector<WrittenAnswer>> written;
  std::map<std::vector<std::string>, std::size_t> places;
  Record row;
  for (Records rows(text_->content, separator_); rows.next(row);) {
    // A table in Markdown has a rule below its header.
    if (row.line <= header_.line || row.text.find_first_not_of(" \t,;|:-") == std::string::npos) {
      continue;
    }
    if (row.broken) {
      throw BadInput(text_->place(row.line) + ": a quotation mark is never closed");
    }
    const std::vector<std::string> student = whose(row);
    const auto [known, is_new] = places.try_emplace(student, students.size());
    if (is_new || !joins_rows) {
      known->second = students.size();
      students.push_back({student, row.line});
      written.emplace_back();
    }
    std::ranges::copy(answers_in(row), std::back_inserter(written[known->second]));
    if (row.used() > header_.cells.size()) {
      students[known->second].problem =
          "the row has more cells than the header, perhaps from a decimal comma without quotes";
    }
  }
  for (std::size_t s = 0; s < students.size(); ++s) {
    if (students[s].problem.empty()) {
      students[s].answers = settled_answers(std::move(written[s]), decimal);
    }
  }
  return students;
}

}  // namespace cachechain
