#include "src/hand_ins.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/task.hpp"
#include "formats/file_tree.hpp"
#include "formats/used_files.hpp"
#include "src/owners.hpp"
#include "study/options/reading_options.hpp"

namespace cachechain {
namespace {

/// Gives a work to its owner. It is read only if it has just one.
void file_under(const StudentPlaces& owners, const std::string& name,
                const std::function<Work()>& read, ClassHandIns& hand_ins) {
  if (owners.empty()) {
    hand_ins.strays.push_back(name);
  } else if (owners.size() == 1) {
    hand_ins.by_student[*owners.begin()].works.push_back(read());
  } else {
    for (const std::size_t place : owners) {
      hand_ins.by_student[place].shared.push_back(name);
    }
  }
}

/// Whether a file is one that the teacher keeps among the hand-ins, such as the feedback.
bool is_teachers(const std::filesystem::path& file, const Settings& settings) {
  const std::filesystem::path kind = file.stem().extension();
  const auto is_named_by = [&](const char* option) {
    std::error_code unknown;
    return settings.has(option) && (equivalent(file, settings.path(option), unknown) ||
                                    equivalent(file, settings.file_of(option), unknown));
  };
  return kind == ".feedback" || kind == ".solution" ||
         std::ranges::any_of(std::array{"roster", "secret"}, is_named_by);
}

bool is_output(const std::filesystem::path& file, const Settings& settings) {
  std::error_code unknown;
  return settings.has("output") && equivalent(file, settings.path("output"), unknown);
}

/// Sorts a class's works by their owners.
class HandInSorter {
 public:
  HandInSorter(const std::vector<Student>& students, const QuestionLabels& questions,
               const Settings& settings)
      : owners_(students), students_(students.size()), questions_(questions), settings_(settings) {}

  std::optional<ClassHandIns> from_spreadsheet(const Source& source) const {
    const auto rows = read_class_answers(source, table_options(settings_).decimal, questions_);
    if (!rows) {
      return std::nullopt;
    }
    ClassHandIns hand_ins{std::vector<HandIn>(students_)};
    for (const StudentAnswers& row : *rows) {
      const std::string place =
          fmt::format("line {} of {}", row.line, one_line(source.short_name()));
      Work work{place, row.answers};
      if (!row.problem.empty()) {
        work.notes.emplace_back(fmt::format("On {}, {}.", place, row.problem));
      } else if (row.answers.empty()) {
        continue;
      }
      file_under(
          owners_.of_row(row.whose),
          fmt::format("{} ({})", place, in_quotes(joined(row.whose, ", "))), [&] { return work; },
          hand_ins);
    }
    return hand_ins;
  }

  ClassHandIns from_files(const Source& root) const {
    ClassHandIns hand_ins{std::vector<HandIn>(students_)};
    std::size_t files = 0;
    Task task("reading the hand-ins", 0);
    for_each_file(root, [&](const TreeFile& file) {
      task.advance();
      const std::filesystem::path on_disk = root.path / file.path;
      const StudentPlaces owners = owners_.of_file(file.path);
      if (is_teachers(on_disk, settings_) ||
          (owners.empty() && (is_from_test_student(file.path) || is_output(on_disk, settings_)))) {
        return;
      }
      ++files;
      if (std::error_code unknown; is_regular_file(on_disk, unknown)) {
        note_input(on_disk);
      }
      file_under(
          owners, one_line(file.path.string()),
          [&] { return work_in(file.path.filename(), file.read, questions_, settings_); },
          hand_ins);
    });
    if (files == 1 && hand_ins.strays.size() == 1 && root.path.extension() == ".zip") {
      return from_zipped_spreadsheet(root).value_or(hand_ins);
    }
    return hand_ins;
  }

 private:
  /// Google Forms packs its one CSV file in a zip.
  std::optional<ClassHandIns> from_zipped_spreadsheet(const Source& zip) const {
    try {
      return from_spreadsheet(zip);
    } catch (const BadInput&) {
      return std::nullopt;
    }
  }

  Owners owners_;
  std::size_t students_;
  const QuestionLabels& questions_;
  const Settings& settings_;
};

}  // namespace

Work work_in(const std::string& name, const std::function<Source()>& read,
             const QuestionLabels& questions, const Settings& settings) {
  Work work{one_line(name)};
  try {
    // --separator and --header describe the roster, so they do not apply to a student's file.
    work.answers =
        read_answers(read(), {.decimal = table_options(settings).decimal}, questions, work.notes);
    // The first note only says what was read.
    work.notes.erase(work.notes.begin());
  } catch (const BadInput& problem) {
    work.notes = {problem.message() + "."};
  }
  return work;
}

std::optional<ClassHandIns> hand_ins_in(const Source& source, const std::vector<Student>& students,
                                        const QuestionLabels& questions, const Settings& settings) {
  const HandInSorter sorter(students, questions, settings);
  if (is_file_tree(source)) {
    return sorter.from_files(source);
  }
  return sorter.from_spreadsheet(source);
}

}  // namespace cachechain
