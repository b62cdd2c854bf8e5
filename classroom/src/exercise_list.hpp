#pragma once

#include <map>
#include <variant>

#include "src/own_exercise.hpp"

namespace cachechain {

/// A built-in exercise by its place among all, or one from a teacher's file.
using ListedExercise = std::variant<std::size_t, OwnExercise>;

/// The exercises that the option "problems" names.
struct ExerciseList {
  /// The key is an exercise's number on the sheet, less 1.
  std::map<std::size_t, ListedExercise> exercises;
  /// The option's value for a saved result, in which files have their full paths.
  std::string recorded;
};

ExerciseList exercises_listed(const Settings& settings, Notes& notes);

/// Whether a word that ends in .toml names exercises, and not a scenario file.
bool names_exercises(const std::filesystem::path& word, const Settings& settings);

}  // namespace cachechain
