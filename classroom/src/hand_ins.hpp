#pragma once

#include <optional>

#include "formats/answers_file.hpp"
#include "formats/roster_file.hpp"
#include "study/options/settings.hpp"

namespace cachechain {

/// One file, or one student's part of a spreadsheet.
struct Work {
  /// What remarks call the work, such as "answers.txt" or "line 7 of quiz.csv".
  std::string name;
  Answers answers;
  /// Why there are no answers, or what was passed over in reading them.
  Notes notes;
};

struct HandIn {
  std::vector<Work> works;
  /// The names of works that fit this student and another one too.
  std::vector<std::string> shared;
};

struct ClassHandIns {
  /// In the roster's order.
  std::vector<HandIn> by_student;
  /// The names of works that fit no student.
  std::vector<std::string> strays;
};

/// A file's answers. A file that cannot be read has none, and a note that says why.
Work work_in(const std::string& name, const std::function<Source()>& read,
             const QuestionLabels& questions, const Settings& settings);

/// What `source` holds for each student. None unless it is a folder, a zip, or a spreadsheet that
/// names students. It must not be a pipe.
std::optional<ClassHandIns> hand_ins_in(const Source& source, const std::vector<Student>& students,
                                        const QuestionLabels& questions, const Settings& settings);

}  // namespace cachechain
