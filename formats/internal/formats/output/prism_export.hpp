#pragma once

#include <map>
#include <string>

#include "formats/output/chain_views.hpp"

namespace cachechain {

/// A chain as PRISM's explicit files.
struct PrismExport {
  /// Each file's contents, by the ending of its name, such as ".tra".
  std::map<std::string, std::string> files;
  /// How to run PRISM on them, and what it then gives.
  Message note;
};

PrismExport as_prism_files(const ChainReport& chain, const Transitions& matrix,
                           const std::string& base);

}  // namespace cachechain
