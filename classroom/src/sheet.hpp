#pragma once

#include <map>
#include <optional>
#include <set>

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
  /// The key is an exercise's number, less 1.
  std::map<std::size_t, Exercise> exercises;
  /// Those of them that a teacher wrote.
  std::set<std::size_t> own_exercises;
  /// Whether points are shown. Without them, a score is the number of right answers.
  bool has_points = false;

  /// All questions, in order.
  std::vector<const Question*> questions() const;
  QuestionLabels labels() const;
};

/// As "2a".
std::string question_label(std::size_t exercise, std::size_t question);
/// As "1 point" or "2.5 points".
std::string points_text(double points);

/// The title with `what` after it, and whose the sheet is.
Document opening_of(const Sheet& sheet, const std::string& what);

/// Each exercise links into the page at the address `page`, unless that is empty.
Document sheet_document(const Sheet& sheet, bool with_solutions, const std::string& page);
Table questions_table(const Sheet& sheet, bool with_solutions);

}  // namespace cachechain
