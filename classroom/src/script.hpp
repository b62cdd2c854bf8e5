#pragma once

#include "src/hand_ins.hpp"
#include "src/marks.hpp"

namespace cachechain {

/// What came of one student's hand-in.
struct Script {
  /// "marked", "nothing handed in" or "not marked".
  std::string status;
  Marks marks;
  /// For the student and the teacher: why an answer may be missing.
  std::vector<std::string> remarks;
  /// Why it is not clear which work is the student's; empty if it is. It may name other students'
  /// files, so it is only for the teacher.
  std::string doubt;
};

/// Marks the answers in all of a student's works together. The script is marked only if some answer
/// can be read, and no two works disagree. A student without a work is not marked either, while
/// there are `strays`, which may be theirs.
Script mark_hand_in(const Sheet& sheet, const HandIn& hand_in,
                    const std::vector<std::string>& strays);

/// Says that these works have no owner, naming the first `most` of them.
std::string remark_on_strays(const std::vector<std::string>& strays, std::size_t most = 3);

}  // namespace cachechain
