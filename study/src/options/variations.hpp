#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "study/options/settings.hpp"

namespace cachechain {

/// The points that `--case` and `--vary` span: every case with every combination of values, the
/// last `--vary` changing fastest. A point is made when it is asked for.
class Variations {
 public:
  static constexpr std::uint64_t most_points = 1'000'000'000;

  Variations(Settings base, OptionGroups known);

  bool any() const { return !names_.empty(); }
  std::uint64_t size() const { return size_; }
  /// The options that vary, as the user spelled them.
  const std::vector<std::string>& names() const { return names_; }
  /// In the order of `names`. A case that is silent about one has the base's value, or none.
  std::vector<std::string> values_at(std::uint64_t point) const;
  Settings settings_at(std::uint64_t point) const;
  /// Points that between them have each value of each option, with the others at their first.
  /// Of more than a thousand values only some are taken, evenly and with the last.
  std::vector<std::uint64_t> cross_section() const;
  /// The notes on how the values were read, of the base and of each varied option.
  Notes notes() const;
  /// Every file that some point reads.
  std::vector<std::filesystem::path> input_files() const;
  /// As "policy=lru delivery=0.5".
  std::string label_at(std::uint64_t point) const;

 private:
  /// Alternatives, each of which gives values to some of the names.
  using Assignment = std::vector<std::pair<std::size_t, std::string>>;
  using Axis = std::vector<Assignment>;

  std::pair<std::size_t, std::string> assignment_of(const std::string& text,
                                                    std::size_t first_free);
  Assignment assignments_at(std::uint64_t point) const;

  Settings base_;
  OptionGroups known_;
  std::vector<std::string> names_;
  std::vector<Axis> axes_;
  std::uint64_t size_ = 1;
};

}  // namespace cachechain
