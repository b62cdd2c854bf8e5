#pragma once

#include <optional>

#include "base/child_process.hpp"

namespace cachechain {

struct ChildTrouble {
  enum class Kind { no_start, out_of_reach, failure };

  Kind kind;
  /// Follows "the program", as "ended with exit status 1".
  std::string what;
};

/// Runs a program as `run_child` does, and collects its output. Returns what went wrong, if
/// anything.
std::optional<ChildTrouble> follow_child(const std::vector<std::string>& words, double seconds,
                                         const std::filesystem::path& input, ChildOutput& output);

}  // namespace cachechain
