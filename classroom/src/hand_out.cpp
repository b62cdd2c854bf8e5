#include <fmt/format.h>

#include "formats/output/wording.hpp"
#include "formats/used_files.hpp"
#include "src/hand_ins.hpp"
#include "src/student_folder.hpp"
#include "src/whole_class.hpp"

namespace cachechain {
namespace {

/// The answers that are read from a file as numbers.
std::vector<std::optional<Number>> numbers_read_from(const Source& file, const Sheet& sheet,
                                                     const Settings& settings) {
  Answers answers = work_in("", [&] { return file; }, sheet.labels(), settings).answers;
  std::vector<std::optional<Number>> numbers;
  for (const std::string& label : sheet.labels()) {
    numbers.push_back(answers[label].value);
  }
  return numbers;
}

/// Whether a student has written answers into the file. A number that the `blank` sheet has too, as
/// at the end of a question, is no answer.
bool holds_answers(const std::filesystem::path& file, const std::function<std::string()>& blank,
                   const Sheet& sheet, const Settings& settings) {
  const InCall own_output = entering_files_in(nullptr);
  if (std::error_code unknown; !is_regular_file(file, unknown)) {
    return false;
  }
  const auto numbers = numbers_read_from({file}, sheet, settings);
  return std::ranges::any_of(numbers, [](const auto& number) { return number.has_value(); }) &&
         numbers != numbers_read_from({file, std::make_shared<const std::string>(blank())}, sheet,
                                      settings);
}

/// One table for the whole class.
void show_all_questions(const Course& course, const Settings& settings, Front& front) {
  if (const std::string format = format_of(settings, sheet_formats());
      format != "csv" && format != "json") {
    settings.refuse("output", "give a folder for the sheets, and choose their kind with " +
                                  Remedy{"format"} + "; only .csv and .json hold a whole class");
  }
  const Destination destination(settings, front);
  Notes notes = course.notes();
  Table all;
  for (const Sheet& sheet : course.all_sheets(notes)) {
    Table own = questions_table(sheet, settings.flag("solution"));
    all.columns = own.columns;
    for (auto& row : own.rows) {
      row.insert(row.begin(), sheet.student->id);
      all.rows.push_back(std::move(row));
    }
  }
  all.columns.insert(all.columns.begin(), "id");
  front.note(notes);
  destination.show(table_views("questions", all, course.scenario({}), notes));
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
  Notes notes = course.notes();
  const std::vector<Sheet> sheets = course.all_sheets(notes);
  front.note(notes);
  for (const Sheet& sheet : sheets) {
    const std::filesystem::path file = folder.file_of(*sheet.student);
    note_output(file, "output");
    const auto blank = [&] { return course.sheet_views(sheet, {}).text(folder.format()); };
    if (!with_solutions && holds_answers(file, blank, sheet, settings)) {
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
  front.note(course.notes_on_links(folder.format(), settings.path("output")));
  front.take(table_views("students", files, course.scenario({}), notes));
  front.note(fmt::format("Wrote {}; the first is {}.", counted(files.rows.size(), "file"),
                         one_line(folder.file_of(course.students().front()).string())));
}

}  // namespace cachechain
