#include "classroom/verbs.hpp"
#include "src/script.hpp"
#include "src/whole_class.hpp"
#include "study/destination.hpp"
#include "study/options/common_options.hpp"
#include "study/options/reading_options.hpp"

namespace cachechain {
namespace {

void list_exercises(const Course& course, const Settings& settings, Front& front) {
  Table table{.columns = {"number", "name", "topic"}};
  for (const ExerciseKind& kind : all_exercises()) {
    table.rows.push_back({std::ssize(table.rows) + 1, kind.name, kind.title});
  }
  Views views = table_views("exercises", table, course.scenario({}), course.notes());
  views.document = [listed = views.document] {
    Document document = listed();
    document.title = "Exercises";
    document.say("Choose by number or name, as in: cachechain exercise 1,3 --seed 42");
    return document;
  };
  Destination(settings, front).show(views);
}

std::filesystem::path answers_file_of(const Course& course, const Sheet& sheet,
                                      const Settings& settings) {
  if (std::error_code unknown; !is_directory(settings.path("check"), unknown)) {
    return settings.path("check");
  }
  // Only the whole roster tells a student's file from one that may be another's.
  if (!settings.has("roster")) {
    settings.refuse("check", format_message("a folder is marked with {} and {}; or name one file",
                                            Remedy{"roster"}, Remedy{"secret"}));
  }
  Notes of_others;
  const Script script = mark_hand_in(
      sheet, hand_ins_of(course.students(), settings, of_others)[*course.chosen()], settings);
  if (script.file.empty()) {
    settings.refuse("check",
                    script.remarks.empty()
                        ? "this student has no file there"
                        : "it is not clear which file is this student's. " + script.remarks[0]);
  }
  return script.file;
}

Status run_one_sheet(const Course& course, const Settings& settings, Front& front) {
  const bool marks = settings.has("check");
  const Destination destination(settings, front, marks ? common_formats() : sheet_formats());
  Notes notes = course.notes();
  const Sheet& sheet = front.keep(course.only_sheet(notes));
  if (!marks) {
    front.note(notes);
    destination.show(course.sheet_views(sheet, notes));
    return Status::done;
  }
  const Answers answers =
      read_answers(settings.files().streamed(answers_file_of(course, sheet, settings)),
                   table_options(settings, "check"), notes);
  const Marks result = marks_for(sheet, answers, notes);
  front.note(notes);
  destination.show(course.marks_views(sheet, result, notes));
  return result.count("right") < result.rows.size() ? Status::failed : Status::done;
}

Status run_exercise(const Invocation& invocation, Front& front) {
  const Settings& settings = invocation.settings;
  const Course course(settings);
  front.note(course.notes());
  if (settings.has("feedback") && !(course.is_for_class() && settings.has("check"))) {
    settings.refuse("feedback", "this is for " + Remedy{"check", "FOLDER"} +
                                    "; one sheet's marks are its feedback");
  }
  if (settings.flag("list")) {
    list_exercises(course, settings, front);
  } else if (course.is_for_class()) {
    (settings.has("check") ? mark_class : hand_out)(course, settings, front);
  } else {
    return run_one_sheet(course, settings, front);
  }
  return Status::done;
}

Verb exercise_verb() {
  using enum OptionType;
  const OptionGroup own{
      "The exercises",
      {{"list", flag, "", by::exercise, "Name them"},
       {"problems", text, "LIST", by::exercise,
        "Their numbers or names, for scenario files; by default all"},
       incidental({"title", text, "TEXT", by::exercise, "At the top of each sheet"}),
       {"seed", integer, "N", by::exercise,
        "For practice: other numbers, whose solutions anyone can ask for (1)"},
       {"first-draw", flag, "", by::exercise,
        "Keep a seed's first numbers even if their answers cannot be told apart"},
       {"solution", flag, "", by::exercise, "Add the worked solutions"},
       {"check", table, "FILE", by::exercise,
        "Mark answers, one a line, as in 2a = 1/3. With " + Remedy{"roster"} +
            ", a folder of files named by id"}}};
  const OptionGroup whole_class{
      "A class",
      {{"roster", table, "FILE", by::exercise,
        format_message("The students' ids, and perhaps names. {} is then a folder for their "
                       "sheets, or with {} the gradebook",
                       Remedy{"output"}, Remedy{"check"})},
       {"id-column", text, "COLUMN", by::exercise,
        "The ids' column in the roster, by heading or number"},
       {"secret", path, "FILE", by::exercise,
        "Each student's numbers come from this and their id. Keep it to yourself"},
       {"student", text, "ID", by::exercise, "Only this student's sheet, solutions or marks"},
       {"feedback", path, "FOLDER", by::exercise,
        "With " + Remedy{"check"} + ": a folder for each student's marks and remarks"},
       {"feedback-format", text, "NAME", by::exercise,
        "markdown (the default), latex, table, json or csv"}}};
  return {.name = "exercise",
          .uses = by::exercise,
          .summary = "Classroom problems, their worked solutions, and marks",
          .example = "cachechain exercise 1,3 --seed 42 --solution --output week1.tex",
          .options = {own, whole_class, general_options("markdown, latex, table, json, csv")},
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
