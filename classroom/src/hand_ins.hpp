#pragma once

#include <filesystem>

#include "formats/roster_file.hpp"
#include "study/options/settings.hpp"

namespace cachechain {

/// By student, their files.
using HandIns = std::vector<std::vector<std::filesystem::path>>;

/// Those in the folder `--check`: each is named by an id with any ending, or lies in a folder of
/// that name. The others are noted.
HandIns hand_ins_of(const std::vector<Student>& students, const Settings& settings, Notes& notes);

/// The secret, the roster and a student's answers cannot be made again.
void refuse_to_overwrite_input(const Settings& settings, const std::filesystem::path& output);

}  // namespace cachechain
