#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "formats/answers_file.hpp"
#include "src/classroom/answer_labels.hpp"
#include "src/tables/passed_over.hpp"

namespace cachechain {

/// An answer as it stands in a file.
struct WrittenAnswer {
  /// A lone letter may be a name in the working, so it gives way to a surer label.
  enum class Sureness : std::uint8_t { full_label, bracketed_letter, bare_letter };

  std::string label;
  std::string value;
  Sureness sureness = Sureness::full_label;
  /// A bare number, or one that is called the answer. Anything else may be a step of the working.
  bool is_result = false;

  bool operator==(const WrittenAnswer&) const = default;
};

/// The answer in a table's cell, whose label is in another cell. None if that cell has no label.
std::optional<WrittenAnswer> answer_in_cell(std::string_view label, std::string_view value,
                                            const QuestionLabels& questions);

/// The answers in free text. Lines that hold none are added to `passed`.
std::vector<WrittenAnswer> answers_in_lines(std::string_view text, const QuestionLabels& questions,
                                            PassedOver& passed);

/// Reads each value, and makes one answer of all that was written for a question. Without a
/// `decimal` mark, the values themselves show it.
Answers settled_answers(std::vector<WrittenAnswer> written, std::optional<char> decimal);

}  // namespace cachechain
