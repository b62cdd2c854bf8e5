#pragma once

#include <set>

#include "src/classroom/answer_labels.hpp"

namespace cachechain {

/// Follows the headings and labels of a text, to tell which exercise a lone letter belongs to.
class CurrentExercise {
 public:
  explicit CurrentExercise(const QuestionLabels& questions) {
    for (const std::string& question : questions) {
      on_sheet_.insert(question.substr(0, question.size() - 1));
    }
    lose_track();
  }

  /// Whether the line is taken for a heading. One that is not sure counts only for an exercise that
  /// is still to be answered, and not right below a sure heading.
  bool meet(const ExerciseHeading& heading) {
    if (heading.kind == ExerciseHeading::Kind::sure) {
      begin(heading.exercise);
      is_newly_headed_ = true;
      return true;
    }
    const bool is_still_open = on_sheet_.contains(heading.exercise) &&
                               !answered_.contains(heading.exercise) &&
                               heading.exercise != exercise_;
    if (is_newly_headed_ || !(heading.exercise.empty() || is_still_open)) {
      return false;
    }
    if (heading.exercise.empty()) {
      lose_track();
    } else {
      possible_ = heading.exercise;
    }
    return true;
  }

  /// The label with its exercise's number, or the lone letter if that number is in doubt.
  std::string meet(const Labelled& label) {
    const bool starts_anew = label.letter == 'a' && last_letter_ > 'a' && label.is_bracketed;
    if (!label.exercise.empty()) {
      begin(label.exercise);
    } else if (possible_ && (label.letter == 'a' || exercise_.empty())) {
      begin(*possible_);
    } else if (starts_anew || possible_) {
      lose_track();
    }
    if (label.is_bracketed || !label.exercise.empty()) {
      last_letter_ = label.letter;
    }
    possible_.reset();
    is_newly_headed_ = false;
    answered_.insert(exercise_);
    return exercise_ + label.letter;
  }

 private:
  void begin(std::string exercise) {
    exercise_ = std::move(exercise);
    possible_.reset();
    last_letter_ = 0;
  }
  void lose_track() { begin(on_sheet_.size() == 1 ? *on_sheet_.begin() : ""); }

  std::set<std::string> on_sheet_;
  std::set<std::string> answered_;
  /// Empty if it is not known.
  std::string exercise_;
  /// The exercise of a line since the last label that may have been a heading.
  std::optional<std::string> possible_;
  /// No label has come since a sure heading.
  bool is_newly_headed_ = false;
  char last_letter_ = 0;
};

}  // namespace cachechain
