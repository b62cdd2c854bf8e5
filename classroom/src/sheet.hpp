#pragma once

#include <map>
#include <optional>

#include "classroom/exercise.hpp"
#include "formats/answers_file.hpp"
#include "formats/roster_file.hpp"

namespace cachechain {

/// The exercises of one seed, or of one student.
struct Sheet {
  std::string title;
  /// A sheet has either a seed or a student.
  std::optional<std::uint64_t> seed;
  std::optional<Student> student;
  /// By their places among all exercises.
  std::map<std::size_t, Exercise> exercises;
};

/// As "2a".
std::string question_label(std::size_t exercise, std::size_t question);

Document sheet_document(const Sheet& sheet, bool with_solutions);
Table questions_table(const Sheet& sheet, bool with_solutions);

/// A sheet's marks. They do not give the right answers away.
struct Marks {
  struct Row {
    std::string question;
    std::string given;
    /// "right", "wrong", "unreadable" or "missing".
    std::string mark;
    std::string remark;
  };

  std::vector<Row> rows;

  std::size_t count(std::string_view mark) const {
    return std::ranges::count(rows, mark, &Row::mark);
  }
};

/// Notes the answers that belong to no question.
Marks marks_for(const Sheet& sheet, Answers answers, Notes& notes);
Table table_of(const Marks& marks);
Document marks_document(const Sheet& sheet, const Marks& marks);

}  // namespace cachechain
