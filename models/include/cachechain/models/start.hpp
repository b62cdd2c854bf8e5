#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "cachechain/models/popularity.hpp"

namespace cachechain {

/// What each cache holds, newest first.
using Placement = std::vector<std::vector<Content>>;

/// The caches' contents before the first request.
struct Start {
  enum class Kind {
    empty,   ///< Nothing, except that a static cache holds the most popular contents.
    random,  ///< Full caches, drawn uniformly and independently.
    listed,  ///< `placement`.
  };

  Kind kind = Kind::empty;
  Placement placement;

  /// Reads "empty", "random", "AB,CA" or "1+2,3+1"; "-" is an empty cache.
  static Start parse(std::string_view text);
};

/// Letters for a catalogue of up to 26 contents, numbers beyond.
std::string label_of(const std::vector<Content>& held, std::size_t catalogue);
std::string label_of(const Placement& placement, std::size_t catalogue);

}  // namespace cachechain
