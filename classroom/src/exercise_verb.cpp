#include "classroom/exercise.hpp"

#include <fmt/format.h>

#include <map>

#include "classroom/verbs.hpp"
#include "formats/answers_file.hpp"
#include "formats/output/wording.hpp"
#include "formats/spelling.hpp"
#include "study/destination.hpp"
#include "study/options/common_options.hpp"
#include "study/options/reading_options.hpp"

namespace cachechain {
namespace {

/// By their places among all exercises.
using Sheet = std::map<std::size_t, Exercise>;

Sheet sheet_for(const std::string& choice, std::uint64_t seed) {
  Sheet sheet;
  for (std::size_t index = 0; index < all_exercises().size() && lower_case(choice) == "all";
       ++index) {
    sheet[index] = make_exercise(index, seed);
  }
  for (const std::string& name : sheet.empty() ? split(choice, ',') : std::vector<std::string>()) {
    const std::size_t index = looks_numeric(name)
                                  ? parse_count(name, 1, all_exercises().size()) - 1
                                  : choose("exercise", name, names_in(all_exercises()));
    sheet[index] = make_exercise(index, seed);
  }
  return sheet;
}

std::string question_label(std::size_t exercise, std::size_t question) {
  return fmt::format("{}{}", exercise + 1, static_cast<char>('a' + question));
}

Document sheet_document(const Sheet& sheet, std::uint64_t seed, bool with_solutions) {
  Document document{.title = fmt::format("Caches and Markov chains: {}, seed {}",
                                         with_solutions ? "solutions" : "exercises", seed)};
  document.say(
      fmt::format("Write one answer a line, as in {} = 1/3. Give a fraction exactly, or a decimal "
                  "to three significant digits or more.",
                  question_label(sheet.begin()->first, 0)));
  for (const auto& [index, exercise] : sheet) {
    document.heading(fmt::format("{}. {}", index + 1, all_exercises()[index].title));
    document.append(exercise.statement);
    Document::Grid answers{.columns = {"question", "answer"}};
    for (const Question& question : exercise.questions) {
      answers.rows.push_back({question_label(index, answers.rows.size()), worked(question.answer)});
      document.say(fmt::format("({}) {}", answers.rows.back()[0], question.text));
    }
    if (with_solutions) {
      document.heading(fmt::format("Solution to {}", index + 1));
      document.append(exercise.solution);
      document.add(answers);
    }
  }
  return document;
}

Table questions_table(const Sheet& sheet, bool with_solutions) {
  Table table{.columns = {"question", "text", "answer", "fraction"}};
  table.columns.resize(with_solutions ? 4 : 2);
  for (const auto& [index, exercise] : sheet) {
    for (std::size_t q = 0; q < exercise.questions.size(); ++q) {
      const Value answer = exercise.questions[q].answer.named("");
      table.rows.push_back(
          {question_label(index, q), exercise.questions[q].text, answer.value, answer.fraction});
      table.rows.back().resize(table.columns.size());
    }
  }
  return table;
}

// The marks do not give the right answers away.
Table marks_for(const Sheet& sheet, const Settings& settings, Notes& notes) {
  Answers answers = read_answers(settings.files().streamed(settings.path("check")),
                                 table_options(settings, "check"), notes);
  Table table{.columns = {"question", "given", "mark", "remark"}};
  for (const auto& [index, exercise] : sheet) {
    for (std::size_t q = 0; q < exercise.questions.size(); ++q) {
      const std::string label = question_label(index, q);
      const auto given = answers.extract(
          sheet.size() == 1 && !answers.contains(label) ? label.substr(label.size() - 1) : label);
      const Mark mark = given ? mark_answer(exercise.questions[q], given.mapped()) : Mark();
      const std::string word = mark.right ? "right" : "wrong";
      table.rows.push_back(
          {label, given ? given.mapped().text() : "", given ? word : "missing", mark.remark});
    }
  }
  for (const auto& [label, value] : answers) {
    notes.push_back(fmt::format("{} is no question of these exercises, so it was not marked.",
                                in_quotes(label)));
  }
  return table;
}

Table exercises_table() {
  Table table{.columns = {"number", "name", "topic"}};
  for (const ExerciseKind& kind : all_exercises()) {
    table.rows.push_back({std::ssize(table.rows) + 1, kind.name, kind.title});
  }
  return table;
}

Status run_exercise(const Invocation& invocation, Front& front) {
  const Settings& settings = invocation.settings;
  const std::uint64_t seed = settings.count("seed").value_or(1);
  const bool with_solutions = settings.flag("solution");
  const bool lists = settings.flag("list");
  const bool marks = settings.has("check");
  const Destination destination(
      settings, front,
      {lists || marks ? "table" : "markdown", "markdown", "latex", "table", "json", "csv"});
  const std::string choice = settings.text("problems", "all");
  const Sheet& sheet = front.keep(lists ? Sheet() : sheet_for(choice, seed));
  Table table = lists ? exercises_table() : questions_table(sheet, with_solutions);
  Notes notes = settings.notes();
  table = marks && !lists ? marks_for(sheet, settings, notes) : table;
  front.note(notes);
  const auto right = std::ranges::count(
      table.rows, Table::Cell(std::string("right")),
      [](const auto& row) { return row[std::min<std::size_t>(2, row.size() - 1)]; });
  const Json scenario{{"problems", choice}, {"seed", seed}, {"solution", with_solutions}};
  destination.show(
      {.document =
           [=, &sheet] {
             if (!lists && !marks) {
               return sheet_document(sheet, seed, with_solutions);
             }
             Document document{.title = lists ? "Exercises" : "Marks", .blocks = {grid_of(table)}};
             document.say(
                 lists
                     ? "Choose by number or name, as in: cachechain exercise 1,3 --seed 42"
                     : fmt::format("{} of {} right, for seed {}.", right, table.rows.size(), seed));
             return document;
           },
       .json =
           [=] {
             return result_json(
                 scenario,
                 with_notes({{lists ? "exercises" : "questions", json_of(table)}}, notes));
           },
       .table = [=] { return Table(table); }});
  return marks && right < std::ssize(table.rows) ? Status::failed : Status::done;
}

Verb exercise_verb() {
  const OptionGroup own{
      "The exercises",
      {{"list", "", "Name them"},
       {"problems", "LIST", "Their numbers or names, for scenario files; by default all"},
       {"seed", "N", "Gives each student other numbers (1)"},
       {"solution", "", "Add the worked solutions"},
       {"check", "FILE", "Mark answers, one a line, as in 2a = 1/3"}}};
  return {.name = "exercise",
          .summary = "A classroom problem with its worked solution",
          .example = "cachechain exercise 1,3 --seed 42 --solution --output week1.tex",
          .options = {own, general_options("markdown, latex, table, json, csv")},
          .run = run_exercise,
          .usage = "[NUMBERS|NAMES] [options]",
          .operand = "problems",
          .takes_system = false};
}

}  // namespace

const Verbs& all_verbs() {
  static const Verbs verbs = [] {
    Verbs all = study_verbs();
    all.push_back(exercise_verb());
    return all;
  }();
  return verbs;
}

}  // namespace cachechain
