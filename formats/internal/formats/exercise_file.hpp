#pragma once

#include <optional>
#include <string>
#include <vector>

#include "formats/scenario_file.hpp"

namespace cachechain {

/// The most points that one question may have.
constexpr double most_points = 1000;
/// An exercise's number has at most two digits, as a reader of answers expects.
constexpr std::size_t most_exercises = 99;

/// An exercise as a teacher wrote it. Any text or option in it may hold {NAME}, which stands for
/// one of its numbers. docs/own-exercises.md describes the format.
struct WrittenExercise {
  /// A metric of the exercise's system, with some options changed.
  struct Calculation {
    std::string text;
    std::string metric;
    std::vector<ScenarioEntry> options;
  };
  struct Question {
    Calculation asked;
    double points = 1;
    std::string hint;
    std::string solution;
    /// Their texts complete "You probably ...". An empty metric is the question's own.
    std::vector<Calculation> mistakes;
  };

  std::string name;
  std::string title;
  std::optional<std::size_t> number;
  std::string text;
  /// In the order of their names. Each value is a range, or one of the choices.
  std::vector<ScenarioEntry> numbers;
  std::vector<ScenarioEntry> system;
  std::vector<Question> questions;
};

/// Whether a TOML file has a [[question]], and so is an exercise and not a scenario.
bool is_exercise_file(const Source& source);

WrittenExercise read_exercise(const Source& source, Notes& notes);

}  // namespace cachechain
