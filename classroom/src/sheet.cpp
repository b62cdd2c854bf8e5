#include "src/sheet.hpp"

#include <fmt/format.h>

#include "formats/output/wording.hpp"
#include "formats/spelling.hpp"

namespace cachechain {
namespace {

/// The page has only the built-in exercises, and draws their numbers only from a seed.
Document::Link link_into(const std::string& page, const Sheet& sheet, std::size_t index) {
  if (sheet.own_exercises.contains(index)) {
    return {"Explore such systems in the browser", page + "#explore"};
  }
  const std::string address = fmt::format("{}#practice?exercise={}", page, index + 1);
  if (!sheet.seed || sheet.exercises.at(index).is_degenerate) {
    return {"Practise this exercise in the browser, with other numbers", address};
  }
  return {"Check your answers in the browser", fmt::format("{}&seed={}", address, *sheet.seed)};
}

void add_instructions(const Sheet& sheet, Document& document) {
  document.explain(fmt::format("Write each answer on its own line, like this: `{} = 1/3`. {}",
                               sheet.labels().front(), marking_rule));
  if (sheet.student) {
    document.say(fmt::format("Hand in your answers as a plain text file named {}.txt.",
                             file_name_for(sheet.student->id)));
  }
}

}  // namespace

std::vector<const Question*> Sheet::questions() const {
  std::vector<const Question*> all;
  for (const auto& [index, exercise] : exercises) {
    for (const Question& question : exercise.questions) {
      all.push_back(&question);
    }
  }
  return all;
}

QuestionLabels Sheet::labels() const {
  QuestionLabels all;
  for (const auto& [index, exercise] : exercises) {
    for (std::size_t q = 0; q < exercise.questions.size(); ++q) {
      all.push_back(question_label(index, q));
    }
  }
  return all;
}

std::string question_label(std::size_t exercise, std::size_t question) {
  return fmt::format("{}{}", exercise + 1, static_cast<char>('a' + question));
}

std::string points_text(double points) {
  return fmt::format("{:.10g} point{}", points, points == 1 ? "" : "s");
}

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

Document sheet_document(const Sheet& sheet, bool with_solutions, const std::string& page) {
  Document document = opening_of(sheet, with_solutions ? "solutions" : "");
  if (!with_solutions) {
    add_instructions(sheet, document);
  }
  for (const auto& [index, exercise] : sheet.exercises) {
    document.heading(fmt::format("{}. {}", index + 1, exercise.title));
    document.append(exercise.statement);
    Document::Grid answers{.columns = {"question", "exactly", "as a decimal"}};
    for (const Question& question : exercise.questions) {
      const std::string label = question_label(index, answers.rows.size());
      const std::string& hint = exercise.hints.at(answers.rows.size());
      const std::vector<std::string> forms = fraction_and_decimal(question.answer);
      answers.rows.push_back({label, forms[0], is_digits(forms[0]) ? "" : forms[1]});
      const std::string points = sheet.has_points ? " [" + points_text(question.points) + "]" : "";
      document.add(
          Document::Passage{fmt::format("({}) {}{}", label, question.text, points), label, hint});
      // The page gives the hints of the built-in exercises, and it lacks the teacher's.
      if (sheet.own_exercises.contains(index) && !hint.empty()) {
        document.explain("Hint: " + hint);
      }
    }
    if (!page.empty()) {
      document.add(link_into(page, sheet, index));
    }
    if (with_solutions) {
      document.heading(fmt::format("Solution to exercise {}", index + 1));
      document.append(exercise.solution);
      drop_empty_columns(answers);
      document.add(answers);
    }
  }
  return document;
}

Table questions_table(const Sheet& sheet, bool with_solutions) {
  Table table{.columns = {"question", "text"}};
  if (with_solutions) {
    table.columns.insert(table.columns.end(), {"answer", "fraction"});
  }
  if (sheet.has_points) {
    table.columns.emplace_back("points");
  }
  const QuestionLabels labels = sheet.labels();
  for (const Question* question : sheet.questions()) {
    std::vector<Table::Cell> row{labels[table.rows.size()], plain_text(question->text)};
    if (with_solutions) {
      const Value answer = question->answer.named("");
      row.insert(row.end(), {answer.value, answer.fraction});
    }
    if (sheet.has_points) {
      row.emplace_back(question->points);
    }
    table.rows.push_back(std::move(row));
  }
  return table;
}

}  // namespace cachechain
