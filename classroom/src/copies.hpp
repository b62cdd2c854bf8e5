#pragma once

#include "src/marks.hpp"

namespace cachechain {

/// The sheets of a class, for telling whether a hand-in answers another student's.
class CopyFinder {
 public:
  explicit CopyFinder(const std::vector<Sheet>& sheets);

  /// A remark for the teacher if wrong answers in `marks` are right on another sheet, and chance
  /// does not explain that. Otherwise empty.
  std::string remark_on(const Marks& marks) const;

 private:
  const std::vector<Sheet>& sheets_;
  /// The questions of each sheet.
  std::vector<std::vector<const Question*>> questions_;
};

}  // namespace cachechain
