#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "formats/source.hpp"

namespace cachechain {

/// Counts what a reader leaves out, so that nothing is dropped unseen.
class PassedOver {
 public:
  /// `what` is a noun such as "comment".
  void add(std::string_view what, std::size_t line, std::string_view text);
  /// One note for each kind of thing.
  void report(const std::string& name, Notes& notes) const;

 private:
  struct Tally {
    std::string what;
    std::size_t count = 0;
    std::size_t first_line = 0;
    std::string first;
  };

  std::vector<Tally> tallies_;
};

}  // namespace cachechain
