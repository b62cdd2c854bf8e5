#include <fmt/format.h>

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
    document.say(fmt::format("Without a choice you get exercises 1 to {}.", default_exercises));
    return document;
  };
  Destination(settings, front).show(views);
}

/// The marks of `--student`, if `source` holds a class's hand-ins.
std::optional<Marks> marks_within_class(const Course& course, const Sheet& sheet,
                                        const Source& source, const Settings& settings,
                                        Notes& notes) {
  // Only the whole roster tells a student's file from one that may be another's.
  if (!settings.has("roster")) {
    if (std::error_code unknown; is_directory(source.path, unknown)) {
      settings.refuse("check", format_message("a folder is marked with {} and {}; or name one file",
                                              Remedy{"roster"}, Remedy{"secret"}));
    }
    return std::nullopt;
  }
  const auto hand_ins = hand_ins_in(source, course.students(), sheet.labels(), settings);
  if (!hand_ins) {
    return std::nullopt;
  }
  const HandIn& hand_in = hand_ins->by_student[*course.chosen()];
  const Script script = mark_hand_in(sheet, hand_in, hand_ins->strays);
  if (!script.doubt.empty()) {
    settings.refuse("check",
                    "it is not clear which file is this student's. " + script.doubt +
                        (hand_ins->strays.empty() ? "" : " " + remark_on_strays(hand_ins->strays)));
  }
  if (hand_in.works.empty()) {
    settings.refuse("check", "this student has no file there");
  }
  if (script.marks.count("missing") == script.marks.rows.size()) {
    settings.refuse("check", "this student's file has no answers. " + joined(script.remarks, " "));
  }
  notes.emplace_back(fmt::format("Marked {}.", listed_with_and(names_in(hand_in.works))));
  notes.insert(notes.end(), script.remarks.begin(), script.remarks.end());
  return script.marks;
}

Marks marks_of_one_sheet(const Course& course, const Sheet& sheet, const Settings& settings,
                         Notes& notes) {
  const Source source = settings.files().source(settings.path("check"));
  if (std::optional<Marks> marks = marks_within_class(course, sheet, source, settings, notes)) {
    return std::move(*marks);
  }
  return marks_for(
      sheet, read_answers(source, table_options(settings, "check"), sheet.labels(), notes), notes);
}

/// The first is the default: plain text for marks and for a terminal, which shows no formulas.
std::vector<std::string> formats_of_one_sheet(const Settings& settings, const Front& front) {
  std::vector<std::string> formats = sheet_formats();
  if (settings.has("check") ||
      (front.prints_to_terminal() && settings.text("output", "-") == "-")) {
    std::ranges::stable_partition(formats, [](const std::string& name) { return name == "table"; });
  }
  return formats;
}

Status run_one_sheet(const Course& course, const Settings& settings, Front& front) {
  const Destination destination(settings, front, formats_of_one_sheet(settings, front));
  Notes notes = course.notes();
  const Sheet& sheet = front.keep(course.only_sheet(notes));
  if (!settings.has("check")) {
    front.note(notes);
    front.note(course.notes_on_links(destination.format(), destination.file().parent_path()));
    destination.show(course.sheet_views(sheet, notes));
    return Status::done;
  }
  const Marks& marks = front.keep(marks_of_one_sheet(course, sheet, settings, notes));
  front.note(notes);
  destination.show(
      course.marks_views(sheet, marks, notes, [&] { return marks_document(sheet, marks); }));
  return marks.count("right") < marks.rows.size() ? Status::failed : Status::done;
}

Status run_exercise(const Invocation& invocation, Front& front) {
  const Settings& settings = invocation.settings;
  const Course course(settings);
  front.note(course.notes());
  if (settings.has("feedback") && !(course.is_for_class() && settings.has("check"))) {
    settings.refuse(
        "feedback",
        format_message(
            "this is for marking a class with {} and {}; for one sheet, the marks are the feedback",
            Remedy{"roster"}, Remedy{"check"}));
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
      {{"list", flag, "", by::exercise, "List the built-in exercises"},
       {"problems", text, "LIST", by::exercise,
        "The exercises by number, range or name, and your own by their .toml files (1-9)"},
       incidental({"title", text, "TEXT", by::exercise, "The title at the top of each sheet"}),
       {"points", text, "LIST", by::exercise,
        "What questions are worth, as in 1a=2,3=0.5, where 3 is each question of exercise 3 (1)"},
       incidental({"page", text, "ADDRESS", by::exercise,
                   "Where the sheets' links find the browser page (cachechain.html, beside an HTML "
                   "sheet)"}),
       {"seed", integer, "N", by::exercise,
        "For practice: each seed gives other numbers, whose solutions anyone can ask for (1)"},
       {"first-draw", flag, "", by::exercise,
        "Keep a seed's first numbers even if their answers cannot be told apart"},
       {"solution", flag, "", by::exercise, "Add the worked solutions"},
       {"check", table, "FILE", by::exercise,
        "Mark a file of answers such as 2a = 1/3. With " + Remedy{"roster"} +
            ", mark a class's folder, zip or spreadsheet"}}};
  const OptionGroup whole_class{
      "A class",
      {{"roster", table, "FILE", by::exercise,
        format_message("The students' ids, and perhaps names. {} is then a folder for their "
                       "sheets, or with {} the gradebook",
                       Remedy{"output"}, Remedy{"check"})},
       {"id-column", text, "COLUMN", by::exercise,
        "The ids' column in the roster, by heading or number"},
       {"secret", path, "FILE", by::exercise,
        "A file of random text. Each student's numbers come from it and their id, so keep it "
        "private"},
       {"student", text, "ID", by::exercise, "Only this student's sheet, solutions or marks"},
       {"feedback", path, "FOLDER", by::exercise,
        "With " + Remedy{"check"} + ": a folder for each student's marks and remarks"},
       {"feedback-format", text, "NAME", by::exercise,
        "markdown (the default), html, latex, table, json or csv"}}};
  return {
      .name = "exercise",
      .uses = by::exercise,
      .summary = "Classroom problems, their worked solutions, and marks",
      .example = "cachechain exercise 1,3 --seed 42 --solution --output week1.html",
      .options = {own, whole_class,
                  general_options("markdown (table on a terminal), html, latex, table, json, csv")},
      .run = run_exercise,
      .usage = "[NUMBERS|NAMES|FILES] [options]",
      .operand = "problems",
      .is_operand = names_exercises,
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
