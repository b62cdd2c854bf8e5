#include "src/whole_class.hpp"

#include <fmt/format.h>

#include "formats/output/output_file.hpp"
#include "formats/output/wording.hpp"
#include "src/hand_ins.hpp"
#include "study/destination.hpp"
#include "study/options/reading_options.hpp"

namespace cachechain {
namespace {

/// Where each student gets a file, as ID.solution.md.
class StudentFolder {
 public:
  StudentFolder(const Settings& settings, const std::string& option,
                const std::string& format_option, std::string kind)
      : folder_(settings.path(option)), kind_(std::move(kind)) {
    const std::vector<std::string> formats{"markdown", "latex", "table", "json", "csv"};
    const std::size_t choice = settings.choice(format_option, formats);
    format_ = formats[choice];
    ending_ = std::array{".md", ".tex", ".txt", ".json", ".csv"}.at(choice);
    std::error_code problem;
    create_directories(folder_, problem);
    if (problem || !is_directory(folder_)) {
      settings.refuse(option,
                      "this must be a folder, for one file a student; " + problem.message());
    }
  }

  std::filesystem::path file_of(const Student& student) const {
    return folder_ / (file_name_for(student.id) + kind_ + ending_);
  }
  void write(const Student& student, const Views& views) const {
    write_file(file_of(student), views.text(format_));
  }

 private:
  std::filesystem::path folder_;
  std::string kind_;
  std::string format_;
  std::string ending_;
};

struct Script {
  /// "marked", "nothing handed in" or "not marked".
  std::string status;
  Marks marks;
  /// What the teacher should look at.
  std::vector<std::string> remarks;
};

Script mark_files(const Sheet& sheet, const std::vector<std::filesystem::path>& files,
                  const Settings& settings) {
  Script script{files.empty() ? "nothing handed in" : "not marked"};
  Answers answers;
  Notes notes;
  if (files.size() > 1) {
    script.remarks = {fmt::format("There are {} files, such as {} and {}; keep one.", files.size(),
                                  in_quotes(files[0].filename().string()),
                                  in_quotes(files[1].filename().string()))};
  } else if (!files.empty()) {
    try {
      // The separator and the header are the roster's, and each student has their own.
      answers = read_answers({files[0]}, {.decimal = table_options(settings).decimal}, notes);
      script.status = "marked";
    } catch (const BadInput& problem) {
      // A student's feedback should not show the teacher's folders.
      std::string cause = problem.what();
      if (const std::size_t at = cause.find(files[0].string()); at != std::string::npos) {
        cause.replace(at, files[0].string().size(), files[0].filename().string());
      }
      script.remarks = {cause + "."};
    }
  }
  script.marks = marks_for(sheet, answers, notes);
  // The first note only says what was read. The others may tell why an answer is missing.
  if (!notes.empty() && script.marks.count("missing") > 0) {
    script.remarks.insert(script.remarks.end(), notes.begin() + 1, notes.end());
  }
  return script;
}

std::vector<Table::Cell> gradebook_row(const Student& student, const Script& script) {
  const std::int64_t right = script.marks.count("right");
  const std::int64_t questions = std::ssize(script.marks.rows);
  // What could not be marked has no score, rather than 0.
  const bool has_score = script.status != "not marked";
  std::vector<Table::Cell> row{student.id, student.name, script.status,
                               has_score ? Table::Cell(right) : Table::Cell(), questions};
  std::vector<std::string> remarks;
  for (const auto& [question, given, mark, remark] : script.marks.rows) {
    row.push_back(mark == "missing" ? Table::Cell() : std::int64_t{mark == "right" ? 1 : 0});
    if (mark == "unreadable") {
      remarks.push_back(fmt::format("{} is unreadable: {}.", question, in_quotes(given)));
    }
  }
  remarks.insert(remarks.end(), script.remarks.begin(), script.remarks.end());
  row.emplace_back(joined(remarks, " "));
  return row;
}

Views feedback_views(const Course& course, const Sheet& sheet, const Script& script) {
  Views views = course.marks_views(sheet, script.marks, script.remarks);
  views.document = [&] {
    Document document = marks_document(sheet, script.marks);
    if (script.status != "marked") {
      document.blocks.resize(sheet.student->name.empty() ? 1 : 2);
      document.say(script.remarks.empty() ? "Nothing was handed in." : "This could not be marked.");
    }
    std::ranges::for_each(script.remarks, [&](const std::string& text) { document.say(text); });
    return document;
  };
  return views;
}

Notes summary_of(const std::vector<Script>& scripts) {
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
  if (wrong > 3 * right) {
    notes.emplace_back(
        "Fewer than a quarter of the answers are right. Make sure that the secret and the ids are "
        "those that the sheets were made from.");
  }
  return notes;
}

}  // namespace

void hand_out(const Course& course, const Settings& settings, Front& front) {
  if (settings.text("output", "-") == "-") {
    settings.refuse("roster",
                    "each student gets a file, so add --output FOLDER; or --student ID for one");
  }
  // Under a name of their own, solutions are not handed out for sheets by mistake.
  const StudentFolder folder(settings, "output", "format",
                             settings.flag("solution") ? ".solution" : "");
  for (const Student& student : course.students()) {
    refuse_to_overwrite_input(settings, folder.file_of(student));
  }
  Table files{.columns = {"id", "name", "file"}};
  for (const Sheet& sheet : course.all_sheets()) {
    folder.write(*sheet.student, course.sheet_views(sheet, {}));
    files.rows.push_back(
        {sheet.student->id, sheet.student->name, folder.file_of(*sheet.student).string()});
  }
  front.take(table_views("students", files, course.scenario({}), course.notes()));
  front.note(fmt::format("Wrote {}; the first is {}.", counted(files.rows.size(), "file"),
                         one_line(folder.file_of(course.students().front()).string())));
}

void mark_class(const Course& course, const Settings& settings, Front& front) {
  const Destination destination(settings, front);
  Notes notes = course.notes();
  const HandIns files = hand_ins_of(course.students(), settings, notes);
  std::optional<StudentFolder> feedback;
  if (settings.has("feedback")) {
    feedback.emplace(settings, "feedback", "feedback-format", ".feedback");
  }
  const std::vector<Sheet> sheets = course.all_sheets();
  std::vector<Script> scripts;
  Table gradebook{.columns = {"id", "name", "status", "right", "out_of"}};
  for (std::size_t s = 0; s < sheets.size(); ++s) {
    scripts.push_back(mark_files(sheets[s], files[s], settings));
    gradebook.rows.push_back(gradebook_row(*sheets[s].student, scripts[s]));
  }
  std::ranges::transform(scripts[0].marks.rows, std::back_inserter(gradebook.columns),
                         &Marks::Row::question);
  gradebook.columns.emplace_back("remarks");
  std::ranges::copy(summary_of(scripts), std::back_inserter(notes));
  front.note(notes);
  destination.show(table_views("students", gradebook, course.scenario({}), notes));
  for (std::size_t s = 0; feedback && s < sheets.size(); ++s) {
    feedback->write(*sheets[s].student, feedback_views(course, sheets[s], scripts[s]));
  }
}

}  // namespace cachechain
