#include "src/whole_class.hpp"

#include <fmt/format.h>

#include "formats/output/output_file.hpp"
#include "formats/output/wording.hpp"
#include "formats/used_files.hpp"
#include "src/script.hpp"
#include "study/destination.hpp"

namespace cachechain {
namespace {

/// Where each student gets a file, as ID.solution.md.
class StudentFolder {
 public:
  StudentFolder(const Settings& settings, const std::string& option,
                const std::string& format_option, std::string kind)
      : folder_(settings.path(option)), kind_(std::move(kind)) {
    format_ = sheet_formats()[settings.choice(format_option, sheet_formats())];
    std::error_code problem;
    create_directories(folder_, problem);
    if (problem || !is_directory(folder_)) {
      settings.refuse(option,
                      "this must be a folder, for one file a student; " + problem.message());
    }
  }

  std::filesystem::path file_of(const Student& student) const {
    return folder_ / (file_name_for(student.id) + kind_ + ending_of(format_));
  }
  void write(const Student& student, const Views& views) const {
    write_file(file_of(student), views.text(format_));
  }

 private:
  std::filesystem::path folder_;
  std::string kind_;
  std::string format_;
};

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
  Views views =
      course.marks_views(sheet, script.marks, {script.remarks.begin(), script.remarks.end()});
  views.document = [&] {
    Document document = marks_document(sheet, script.marks);
    if (script.status != "marked") {
      document.blocks.erase(
          std::ranges::find_if(
              document.blocks,
              [](const auto& block) { return !std::holds_alternative<Document::Field>(block); }),
          document.blocks.end());
      document.say(script.status == "not marked" ? "No answer could be marked."
                                                 : "Nothing was handed in.");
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

/// One table for the whole class.
void show_all_questions(const Course& course, const Settings& settings, Front& front) {
  if (const std::string format = format_of(settings, sheet_formats());
      format != "csv" && format != "json") {
    settings.refuse("output", "give a folder for the sheets, and choose their kind with " +
                                  Remedy{"format"} + "; only .csv and .json hold a whole class");
  }
  const Destination destination(settings, front);
  Table all;
  for (const Sheet& sheet : course.all_sheets()) {
    Table own = questions_table(sheet, settings.flag("solution"));
    all.columns = own.columns;
    for (auto& row : own.rows) {
      row.insert(row.begin(), sheet.student->id);
      all.rows.push_back(std::move(row));
    }
  }
  all.columns.insert(all.columns.begin(), "id");
  destination.show(table_views("questions", all, course.scenario({}), course.notes()));
}

}  // namespace

void hand_out(const Course& course, const Settings& settings, Front& front) {
  if (settings.text("output", "-") == "-") {
    settings.refuse("roster", format_message("each student gets a file, so add {}; or {} for one",
                                             Remedy{"output", "FOLDER"}, Remedy{"student", "ID"}));
  }
  const std::string ending = lower_case(settings.path("output").extension().string());
  if (std::error_code unknown; std::ranges::count(sheet_formats(), ending, ending_of) > 0 &&
                               !is_directory(settings.path("output"), unknown)) {
    show_all_questions(course, settings, front);
    return;
  }
  // Solutions get different file names, so that nobody hands them out as sheets by mistake.
  const bool with_solutions = settings.flag("solution");
  const StudentFolder folder(settings, "output", "format", with_solutions ? ".solution" : "");
  const std::vector<Sheet> sheets = course.all_sheets();
  for (const Sheet& sheet : sheets) {
    const std::filesystem::path file = folder.file_of(*sheet.student);
    note_output(file, "output");
    const InCall own_output = entering_files_in(nullptr);
    if (std::error_code unknown; !with_solutions && is_regular_file(file, unknown) &&
                                 mark_file(sheet, file, settings).status == "marked") {
      settings.refuse("output",
                      format_message("this would replace the answers in {}; to mark them, use {}",
                                     one_line(file.string()), Remedy{"check"}));
    }
  }
  Table files{.columns = {"id", "name", "file"}};
  for (const Sheet& sheet : sheets) {
    folder.write(*sheet.student, course.sheet_views(sheet, {}));
    files.rows.push_back(
        {sheet.student->id, sheet.student->name, folder.file_of(*sheet.student).string()});
  }
  const auto has_rare_letters = [](const Student& student) {
    return std::ranges::any_of(student.name + student.id,
                               [](unsigned char byte) { return byte > 0xC5 && byte != 0xE2; });
  };
  if (const auto rare = std::ranges::find_if(course.students(), has_rare_letters);
      rare != course.students().end() && folder.file_of(*rare).extension() == ".tex") {
    front.note(fmt::format(
        "pdflatex may lack letters of some names, as of {}, and then shows their codes.",
        in_quotes(rare->name)));
  }
  front.take(table_views("students", files, course.scenario({}), course.notes()));
  front.note(fmt::format("Wrote {}; the first is {}.", counted(files.rows.size(), "file"),
                         one_line(folder.file_of(course.students().front()).string())));
}

void mark_class(const Course& course, const Settings& settings, Front& front) {
  const Destination destination(settings, front);
  Notes notes = course.notes();
  const std::vector<HandIn> files = hand_ins_of(course.students(), settings, notes);
  std::optional<StudentFolder> feedback;
  if (settings.has("feedback")) {
    feedback.emplace(settings, "feedback", "feedback-format", ".feedback");
  }
  const std::vector<Sheet> sheets = course.all_sheets();
  std::vector<Script> scripts;
  Table gradebook{.columns = {"id", "name", "status", "right", "out_of"}};
  for (std::size_t s = 0; s < sheets.size(); ++s) {
    scripts.push_back(mark_hand_in(sheets[s], files[s], settings));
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
