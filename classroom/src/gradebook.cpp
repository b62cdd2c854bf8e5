#include <fmt/format.h>

#include "formats/output/wording.hpp"
#include "src/copies.hpp"
#include "src/script.hpp"
#include "src/student_folder.hpp"
#include "src/whole_class.hpp"

namespace cachechain {
namespace {

std::vector<std::string> gradebook_columns(const Sheet& sheet) {
  std::vector<std::string> columns{"id", "name", "status", "right", "out_of"};
  if (sheet.has_points) {
    columns.insert(columns.end(), {"points", "points_out_of"});
  }
  std::ranges::copy(sheet.labels(), std::back_inserter(columns));
  columns.emplace_back("remarks");
  return columns;
}

/// The answers that a teacher may wish to mark differently.
std::vector<std::string> remarks_on_answers(const Marks& marks) {
  std::vector<std::string> remarks;
  for (const Marks::Row& row : marks.rows) {
    if (row.mark == "unreadable") {
      remarks.push_back(
          fmt::format("{} is unreadable: {}.", row.question, in_quotes(row.given.text)));
    } else if (row.is_close) {
      remarks.push_back(fmt::format("{} is wrong, but close: {}.", row.question, row.given.text));
    }
  }
  return remarks;
}

/// `more_remarks` come from the rest of the class, and may be empty.
std::vector<Table::Cell> gradebook_row(const Student& student, const Script& script,
                                       const std::vector<std::string>& more_remarks) {
  const Marks& marks = script.marks;
  // What could not be marked has no score, rather than 0.
  const auto score = [&](Table::Cell cell) {
    return script.status == "not marked" ? Table::Cell() : std::move(cell);
  };
  std::vector<Table::Cell> row{student.id, student.name, script.status,
                               score(static_cast<std::int64_t>(marks.count("right"))),
                               std::ssize(marks.rows)};
  if (marks.has_points) {
    row.insert(row.end(), {score(marks.points_earned()), marks.points_possible()});
  }
  for (const Marks::Row& question : marks.rows) {
    if (question.mark == "missing") {
      row.emplace_back();
    } else if (marks.has_points) {
      row.emplace_back(question.earned());
    } else {
      row.emplace_back(static_cast<std::int64_t>(question.earned()));
    }
  }
  std::vector<std::string> remarks = remarks_on_answers(marks);
  remarks.insert(remarks.end(), script.remarks.begin(), script.remarks.end());
  remarks.push_back(script.doubt);
  remarks.insert(remarks.end(), more_remarks.begin(), more_remarks.end());
  std::erase(remarks, "");
  row.emplace_back(joined(remarks, " "));
  return row;
}

Document feedback_document(const Sheet& sheet, const Script& script) {
  Document document =
      script.status == "marked" ? marks_document(sheet, script.marks) : opening_of(sheet, "marks");
  if (script.status == "nothing handed in") {
    document.say("Nothing was handed in.");
  } else if (!script.doubt.empty()) {
    document.say("No answer could be marked, since it is not clear which hand-in is yours.");
  } else if (script.status == "not marked") {
    document.say("No answer could be marked.");
  }
  std::ranges::for_each(script.remarks, [&](const std::string& text) { document.say(text); });
  return document;
}

Notes summary_of(const std::vector<Script>& scripts, std::size_t copies) {
  const auto with = [&](std::string_view status) {
    return std::ranges::count(scripts, status, &Script::status);
  };
  std::size_t right = 0;
  std::size_t wrong = 0;
  std::size_t unreadable = 0;
  for (const Script& script : scripts) {
    right += script.marks.count("right");
    wrong += script.marks.count("wrong");
    unreadable += script.marks.count("unreadable");
  }
  Notes notes{
      fmt::format("Of {}, {} marked, {} with nothing handed in, and {} not marked. Answers: {} "
                  "right, {} wrong, {} unreadable.",
                  counted(scripts.size(), "student"), with("marked"), with("nothing handed in"),
                  with("not marked"), right, wrong, unreadable)};
  if (copies > 0) {
    notes.emplace_back(
        fmt::format("The answers of {} fit another student's sheet; see the gradebook's remarks.",
                    counted(copies, "student")));
  }
  if (wrong > 3 * right) {
    notes.emplace_back(
        "Fewer than a quarter of the answers are right. Make sure that the secret and the ids are "
        "those that the sheets were made from.");
  }
  return notes;
}

}  // namespace

void mark_class(const Course& course, const Settings& settings, Front& front) {
  const Destination destination(settings, front);
  const Source source = settings.files().source(settings.path("check"));
  Notes notes = course.notes();
  const std::vector<Sheet> sheets = course.all_sheets(notes);
  const std::optional<ClassHandIns> hand_ins =
      hand_ins_in(source, course.students(), sheets[0].labels(), settings);
  if (!hand_ins) {
    settings.refuse("check",
                    format_message("a class's answers are a folder, a zip, or a spreadsheet with "
                                   "headings such as id, {}; for one student's file, add {}",
                                   joined(sheets[0].labels(), ", "), Remedy{"student", "ID"}));
  }
  std::optional<StudentFolder> feedback;
  if (settings.has("feedback")) {
    feedback.emplace(settings, "feedback", "feedback-format", ".feedback");
  }
  std::string on_strays;
  if (!hand_ins->strays.empty()) {
    on_strays = remark_on_strays(hand_ins->strays);
    notes.emplace_back(remark_on_strays(hand_ins->strays, hand_ins->strays.size()) +
                       " Give each its owner's id, or remove it, and mark again.");
  }
  const CopyFinder finder(sheets);
  std::size_t copies = 0;
  std::vector<Script> scripts;
  Table gradebook{.columns = gradebook_columns(sheets[0])};
  for (std::size_t s = 0; s < sheets.size(); ++s) {
    scripts.push_back(mark_hand_in(sheets[s], hand_ins->by_student[s], hand_ins->strays));
    const std::string on_copying = finder.remark_on(scripts[s].marks);
    copies += on_copying.empty() ? 0 : 1;
    gradebook.rows.push_back(
        gradebook_row(*sheets[s].student, scripts[s], {on_copying, on_strays}));
  }
  std::ranges::copy(summary_of(scripts, copies), std::back_inserter(notes));
  front.note(notes);
  destination.show(table_views("students", gradebook, course.scenario({}), notes));
  for (std::size_t s = 0; feedback && s < sheets.size(); ++s) {
    const Script& script = scripts[s];
    feedback->write(
        *sheets[s].student,
        course.marks_views(sheets[s], script.marks, {script.remarks.begin(), script.remarks.end()},
                           [&] { return feedback_document(sheets[s], script); }));
  }
}

}  // namespace cachechain
