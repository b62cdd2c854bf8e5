#pragma once

#include <optional>
#include <vector>

#include "formats/answers_file.hpp"
#include "formats/records.hpp"
#include "src/classroom/written_answers.hpp"

namespace cachechain {

/// A spreadsheet of answers, as a form or a quiz exports it. It points into its text.
class AnswerSheet {
 public:
  /// None unless one of the text's first lines is the header of such a table. Refuses a gradebook,
  /// whose marks would be read as answers.
  static std::optional<AnswerSheet> in(const Text& text, const QuestionLabels& questions);

  bool has_column_for_each_question() const { return !question_columns_.empty(); }
  bool names_students() const { return !id_columns_.empty() || !name_columns_.empty(); }
  /// With a column of labels, the rows of one student are joined. Otherwise each row stands alone.
  std::vector<StudentAnswers> students(std::optional<char> decimal) const;

 private:
  AnswerSheet(const Text& text, char separator, Record header, const QuestionLabels& questions);

  bool is_table_of_answers() const;
  std::vector<std::string> whose(const Record& row) const;
  std::vector<WrittenAnswer> answers_in(const Record& row) const;

  const Text* text_;
  char separator_;
  Record header_;
  const QuestionLabels* questions_;
  std::vector<std::size_t> id_columns_;
  /// The columns of first and last names, which are joined.
  std::vector<std::size_t> name_columns_;
  std::vector<std::size_t> question_columns_;
  std::optional<std::size_t> label_column_;
  std::optional<std::size_t> answer_column_;
};

}  // namespace cachechain
