#pragma once

#include <string>
#include <vector>

#include "base/text.hpp"
#include "cachechain/markov/solution.hpp"

namespace cachechain {

/// Opens a remedy with the given options that would stand in its way, as "without --fractions, ".
inline std::string leaving_out(const SolveOptions& options, bool method_too = false) {
  std::vector<std::string> names;
  for (const auto& [given, name] :
       {std::pair{options.all_starts, "--start all"},
        {options.fractions, "--fractions"},
        {method_too && options.method != Method::automatic, "--method"}}) {
    names.insert(names.end(), given ? 1 : 0, name);
  }
  return names.empty() ? "" : "without " + joined(names, " and ") + ", ";
}

}  // namespace cachechain
