#pragma once

#include "src/hand_ins.hpp"
#include "src/sheet.hpp"

namespace cachechain {

/// What came of one student's hand-in.
struct Script {
  /// "marked", "nothing handed in" or "not marked".
  std::string status;
  Marks marks;
  /// What the teacher should look at.
  std::vector<std::string> remarks;
  /// The file that was read. Empty if there is none, or if the teacher must choose among several.
  std::filesystem::path file;
};

/// Marked only if some answer to one of the sheet's questions can be read.
Script mark_file(const Sheet& sheet, const std::filesystem::path& file, const Settings& settings);

/// Marks the student's file that has answers. Files without any, such as rough work, are ignored.
Script mark_hand_in(const Sheet& sheet, const HandIn& hand_in, const Settings& settings);

}  // namespace cachechain
