#pragma once

#include <filesystem>

#include "classroom/exercise.hpp"
#include "formats/exercise_file.hpp"
#include "study/options/settings.hpp"

namespace cachechain {

/// An exercise that a teacher wrote in a file. Its answers come from `solve`.
class OwnExercise {
 public:
  /// Refuses a file whose numbers or names in braces are at fault.
  OwnExercise(const std::filesystem::path& file, const Settings& settings, Notes& notes);

  const std::filesystem::path& file() const { return file_; }
  const WrittenExercise& written() const { return written_; }

  /// The same key and student always give the same numbers. `key` is a secret, or a seed as text.
  /// Refuses numbers with which a question has no answer.
  Exercise make(std::string_view key, std::string_view student) const;

 private:
  std::filesystem::path file_;
  WrittenExercise written_;
  /// By the name of each number, the values that it is drawn from.
  std::map<std::string, std::vector<std::string>> choices_;
};

}  // namespace cachechain
