#include "src/sheet.hpp"

#include <fmt/format.h>

#include "formats/output/wording.hpp"
#include "formats/spelling.hpp"

namespace cachechain {
namespace {

/// The title, and whose the sheet is.
Document opening_of(const Sheet& sheet, const std::string& what) {
  Document document{.title = what.empty() ? sheet.title : sheet.title + ": " + what};
  if (const std::string name = sheet.student ? sheet.student->name : "";
      what.empty() || !name.empty()) {
    document.add(Document::Field{"Name", name});
  }
  document.add(sheet.student ? Document::Field{"Student id", sheet.student->id}
                             : Document::Field{"Seed", std::to_string(*sheet.seed)});
  return document;
}

}  // namespace

std::string question_label(std::size_t exercise, std::size_t question) {
  return fmt::format("{}{}", exercise + 1, static_cast<char>('a' + question));
}

Document sheet_document(const Sheet& sheet, bool with_solutions) {
  Document document = opening_of(sheet, with_solutions ? "solutions" : "");
  if (!with_solutions) {
    document.explain(fmt::format(
        "Write one answer a line, with just its number, as in `{} = 1/3`. Give a fraction exactly, "
        "or a decimal to three significant digits or more.",
        question_label(sheet.exercises.begin()->first, 0)));
  }
  if (!with_solutions && sheet.student) {
    document.say(fmt::format("Hand them in as a plain text file named {}.txt.",
                             file_name_for(sheet.student->id)));
  }
  for (const auto& [index, exercise] : sheet.exercises) {
    document.heading(fmt::format("{}. {}", index + 1, all_exercises()[index].title));
    document.append(exercise.statement);
    Document::Grid answers{.columns = {"question", "exactly", "as a decimal"}};
    for (const Question& question : exercise.questions) {
      const std::string label = question_label(index, answers.rows.size());
      const std::string& hint = exercise.hints.at(answers.rows.size());
      const std::vector<std::string> forms = fraction_and_decimal(question.answer);
      answers.rows.push_back({label, forms[0], is_digits(forms[0]) ? "" : forms[1]});
      document.add(Document::Passage{fmt::format("({}) {}", label, question.text), label, hint});
    }
    if (with_solutions) {
      document.heading(fmt::format("Solution to {}", index + 1));
      document.append(exercise.solution);
      drop_empty_columns(answers);
      document.add(answers);
    }
  }
  return document;
}

Table questions_table(const Sheet& sheet, bool with_solutions) {
  Table table{.columns = {"question", "text", "answer", "fraction"}};
  table.columns.resize(with_solutions ? 4 : 2);
  for (const auto& [index, exercise] : sheet.exercises) {
    for (std::size_t q = 0; q < exercise.questions.size(); ++q) {
      const Value answer = exercise.questions[q].answer.named("");
      table.rows.push_back({question_label(index, q), plain_text(exercise.questions[q].text),
                            answer.value, answer.fraction});
      table.rows.back().resize(table.columns.size());
    }
  }
  return table;
}

Marks marks_for(const Sheet& sheet, Answers answers, Notes& notes) {
  Marks marks;
  for (const auto& [index, exercise] : sheet.exercises) {
    for (std::size_t q = 0; q < exercise.questions.size(); ++q) {
      const std::string label = question_label(index, q);
      const bool by_letter = sheet.exercises.size() == 1 && !answers.contains(label);
      const auto given = answers.extract(by_letter ? label.substr(label.size() - 1) : label);
      if (!given) {
        marks.rows.push_back({label, "", "missing"});
      } else if (const auto& [value, text, problem] = given.mapped(); !value) {
        marks.rows.push_back({label, text, "unreadable", problem});
      } else {
        const Mark mark = mark_answer(exercise.questions[q], *value);
        marks.rows.push_back({label, text, mark.right ? "right" : "wrong", mark.remark});
      }
    }
  }
  for (const auto& [label, value] : answers) {
    notes.emplace_back(fmt::format("{} is no question of these exercises, so it was not marked.",
                                   in_quotes(label)));
  }
  return marks;
}

Table table_of(const Marks& marks) {
  Table table{.columns = {"question", "given", "mark", "remark"}};
  for (const auto& [question, given, mark, remark] : marks.rows) {
    table.rows.push_back({question, given, mark, remark});
  }
  return table;
}

// A remark is a sentence, and too long for a column on paper.
Document marks_document(const Sheet& sheet, const Marks& marks) {
  Document document = opening_of(sheet, "marks");
  Document::Grid grid = grid_of(table_of(marks));
  std::ranges::for_each(grid.rows, [](auto& row) { row.back().clear(); });
  drop_empty_columns(grid);
  document.add(grid);
  for (const Marks::Row& row : marks.rows) {
    if (!row.remark.empty()) {
      document.say(fmt::format("({}) {}", row.question, row.remark));
    }
  }
  document.say(fmt::format("{} of {} right.", marks.count("right"), marks.rows.size()));
  return document;
}

}  // namespace cachechain
