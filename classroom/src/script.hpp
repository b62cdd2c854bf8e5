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
  /// The one that was read. Empty if there is none, or if the teacher must choose.
  std::filesystem::path file;
};

/// Marked only if some answer to one of the sheet's questions can be read.
Script mark_file(const Sheet& sheet, const std::filesystem::path& file, const Settings& settings);

/// Files without answers, such as the working, do not stand in the way of one that has them.
Script mark_hand_in(const Sheet& sheet, const HandIn& hand_in, const Settings& settings);

}  // namespace cachechain
