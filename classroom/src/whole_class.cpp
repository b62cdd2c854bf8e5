#include "src/whole_class.hpp"

#include <fmt/format.h>

#include "formats/output/output_file.hpp"
#include "formats/output/wording.hpp"
#include "src/hand_ins.hpp"
#include "study/destination.hpp"
#include "study/options/reading_options.hpp"

namespace cachechain {
namespace {

constexpr std::array student_endings{".md", ".tex", ".txt", ".json", ".csv"};

/// Where each student gets a file, as ID.solution.md.
class StudentFolder {
 public:
  StudentFolder(const Settings& settings, const std::string& option,
                const std::string& format_option, std::string kind)
      : folder_(settings.path(option)), kind_(std::move(kind)) {
    const std::vector<std::string> formats{"markdown", "latex", "table", "json", "csv"};
    const std::size_t choice = settings.choice(format_option, formats);
    format_ = formats[choice];
    ending_ = student_endings.at(choice);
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

/// Marked only if some answer to one of the sheet's questions can be read.
Script mark_file(const Sheet& sheet, const std::filesystem::path& file, const Settings& settings) {
  Script script{"not marked"};
  Answers answers;
  Notes notes;
  try {
    // The separator and the header are the roster's, and each student has their own.
    answers = read_answers({file}, {.decimal = table_options(settings).decimal}, notes);
  } catch (const BadInput& problem) {
    // A student's feedback should not show the teacher's folders.
    std::string cause = problem.what();
    if (const std::size_t at = cause.find(file.string()); at != std::string::npos) {
      cause.replace(at, file.string().size(), file.filename().string());
    }
    script.remarks = {cause + "."};
  }
  script.marks = marks_for(sheet, answers, notes);
  if (script.marks.count("right") + script.marks.count("wrong") > 0) {
    script.status = "marked";
  }
  // The first note only says what was read. The others may tell why an answer is missing.
  if (!notes.empty() && script.marks.count("missing") > 0) {
    script.remarks.insert(script.remarks.end(), notes.begin() + 1, notes.end());
  }
  return script;
}

// Files without answers, such as the working, do not stand in the way of one that has them.
Script mark_hand_in(const Sheet& sheet, const HandIn& hand_in, const Settings& settings) {
  const auto unmarked = [&](const std::string& status, const std::string& doubt,
                            const std::vector<std::filesystem::path>& files) {
    std::vector<std::string> names(files.size());
    std::ranges::transform(files, names.begin(),
                           [](const auto& file) { return one_line(file.filename().string()); });
    Notes none;
    return Script{status, marks_for(sheet, {}, none),
                  Notes(names.empty() ? 0 : 1, doubt + joined(names, ", ") + ".")};
  };
  if (!hand_in.doubtful.empty()) {
    return unmarked("not marked", "Name each by its owner's id, or remove it: ", hand_in.doubtful);
  }
  Script script = unmarked("nothing handed in", "", {});
  for (const std::filesystem::path& file : hand_in.files) {
    Script next = mark_file(sheet, file, settings);
    if (script.status != "marked") {
      script = std::move(next);
    } else if (next.status == "marked" &&
               table_of(next.marks).rows != table_of(script.marks).rows) {
      return unmarked("not marked", "These have different answers, so keep one: ", hand_in.files);
    }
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
  if (const std::string format = format_of(settings, {"table", "csv", "json", "latex", "markdown"});
      format != "csv" && format != "json") {
    settings.refuse("output",
                    "give a folder for the sheets, and choose their kind with --format; only .csv "
                    "and .json hold a whole class");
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
    settings.refuse("roster",
                    "each student gets a file, so add --output FOLDER; or --student ID for one");
  }
  const std::string ending = lower_case(settings.path("output").extension().string());
  if (std::error_code unknown; std::ranges::count(student_endings, ending) > 0 &&
                               !is_directory(settings.path("output"), unknown)) {
    show_all_questions(course, settings, front);
    return;
  }
  // Under a name of their own, solutions are not handed out for sheets by mistake.
  const bool with_solutions = settings.flag("solution");
  const StudentFolder folder(settings, "output", "format", with_solutions ? ".solution" : "");
  const std::vector<Sheet> sheets = course.all_sheets();
  for (const Sheet& sheet : sheets) {
    const std::filesystem::path file = folder.file_of(*sheet.student);
    refuse_to_overwrite_input(settings, file);
    if (std::error_code unknown; !with_solutions && is_regular_file(file, unknown) &&
                                 mark_file(sheet, file, settings).status == "marked") {
      settings.refuse("output",
                      fmt::format("this would replace the answers in {}; to mark them, use --check",
                                  one_line(file.string())));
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
