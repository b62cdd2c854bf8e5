#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "formats/answers_file.hpp"

namespace cachechain {

/// A question's label as a student wrote it, and what follows it.
struct Labelled {
  /// The exercise's number; empty if only a letter was written.
  std::string exercise;
  char letter = 0;
  /// A bracket closes the letter, as in "b)", so it is no name in the working.
  bool is_bracketed = false;
  /// The text after the label, without signs such as = that lead to it.
  std::string_view value;
};

/// The label that a text starts with, as in "2a =", "Q2.a:", "1) a)", "Task 2, part a" or "(b)".
std::optional<Labelled> label_at_start(std::string_view text, const QuestionLabels& questions);

/// The same for each answer of a line such as "1a = 0.4, 1b = 24/65".
std::vector<Labelled> labels_in_line(std::string_view line, const QuestionLabels& questions);

/// A line that may begin the answers to an exercise.
struct ExerciseHeading {
  enum class Kind : std::uint8_t {
    /// As "Task 3" or "3.".
    sure,
    /// As "Harjoitus 3", whose word is not known.
    possible,
    /// As "3. A chain", which may also be a step of the working.
    list_item
  };

  /// Empty for a heading such as "Third exercise".
  std::string exercise;
  Kind kind;
};

std::optional<ExerciseHeading> exercise_heading_in(std::string_view line);

/// Whether a text starts with a word such as "Answer" or "Result".
bool declares_answer(std::string_view text);
/// Whether a table's heading is that of its column of labels, or of its column of answers.
bool heads_questions(std::string_view heading);
bool heads_answers(std::string_view heading);

}  // namespace cachechain
