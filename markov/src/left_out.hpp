#pragma once

#include "base/messages.hpp"
#include "cachechain/markov/solution.hpp"

namespace cachechain {

/// Those of the given options that would keep a remedy from working.
inline Message options_in_the_way(const SolveOptions& options, bool method_too) {
  std::vector<Message> given;
  if (options.all_starts) {
    given.emplace_back(Remedy{"start", "all"});
  }
  if (options.fractions) {
    given.emplace_back(Remedy{"fractions"});
  }
  if (method_too && options.method != Method::automatic) {
    given.emplace_back(Remedy{"method"});
  }
  return joined_messages(given, " and ");
}

/// Opens a remedy by naming those options, as "without --fractions, ".
inline Message leaving_out(const SolveOptions& options) {
  const Message given = options_in_the_way(options, false);
  return given.empty() ? given : "without " + given + ", ";
}

}  // namespace cachechain
