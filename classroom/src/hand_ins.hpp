#pragma once

#include <filesystem>

#include "formats/roster_file.hpp"
#include "study/options/settings.hpp"

namespace cachechain {

struct HandIn {
  std::vector<std::filesystem::path> files;
  /// Those that may be this student's, or somebody else's.
  std::vector<std::filesystem::path> doubtful;
};

/// By student, what the folder `--check` and the folders in it hold. A file is a student's if it or
/// its folder is named by the id, or has in its name an id that could not stand there by chance.
/// Files that are nobody's are noted.
std::vector<HandIn> hand_ins_of(const std::vector<Student>& students, const Settings& settings,
                                Notes& notes);

}  // namespace cachechain
