#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cachechain/base/number.hpp"
#include "formats/source.hpp"
#include "formats/table_options.hpp"

namespace cachechain {

struct GivenAnswer {
  /// None if it cannot be read as one number without doubt.
  std::optional<Number> value;
  /// The number's text, or else what was written.
  std::string text;
  /// Why there is no value.
  std::string problem;
  /// It was written like "p = 0.4", and so may be a step of the working. It gives way to a bare
  /// number for the same question.
  bool may_be_working = false;
};

/// By their labels in lower case, as "2a". A label is a lone letter where the file does not show
/// which exercise is meant.
using Answers = std::map<std::string, GivenAnswer>;

/// The labels of a sheet's questions, as "2a". They tell a label from a name in the working.
using QuestionLabels = std::vector<std::string>;

/// One student's answers, from text or from a document that `as_plain_text` reads: lines such as
/// "2a = 1/3" or "b) 0,333", or a table. One bad line spoils no other.
Answers read_answers(const Source& source, const TableOptions& options,
                     const QuestionLabels& questions, Notes& notes);

/// What a spreadsheet of a class's answers has for one student.
struct StudentAnswers {
  /// The ids and names that say whose they are, as they were written.
  std::vector<std::string> whose;
  /// The first line that has them.
  std::size_t line = 0;
  Answers answers;
  /// Why the answers could not be read; empty if they could.
  std::string problem;
};

/// A table with columns of ids or names, and either a column for each question, or columns headed
/// question and answer, or one column of answers in lines. None if the file is no such table.
std::optional<std::vector<StudentAnswers>> read_class_answers(const Source& source,
                                                              std::optional<char> decimal,
                                                              const QuestionLabels& questions);

}  // namespace cachechain
