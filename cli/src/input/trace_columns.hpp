#pragma once

#include "cli/src/input/cells.hpp"
#include "cli/src/input/trace_reader.hpp"

namespace cachechain {

/// Where the ids are in a text trace, worked out from its first lines.
class TraceColumns {
 public:
  TraceColumns(std::span<const Line> sample, const TraceLayout& layout, std::string name,
               std::vector<std::string>& notes);

  /// The place in the sample of the first request.
  std::size_t first_data() const { return first_data_; }
  /// The result may point into `storage`.
  std::string_view id_in(const Line& line, std::string& storage) const;

 private:
  using Cells = std::vector<std::string>;

  void choose_column(const std::vector<Cells>& rows, const Line& line, const TraceLayout& layout);
  [[noreturn]] void refuse(const Line& line, const std::string& cause) const;

  std::string name_;
  /// None if each whole line is an id.
  std::optional<char> separator_;
  /// How many columns the header names.
  std::optional<std::size_t> headed_;
  std::size_t column_ = 0;
  std::size_t width_ = 1;
  std::size_t first_data_ = 0;
};

}  // namespace cachechain
