#pragma once

#include "src/tables/text_table.hpp"
#include "src/trace/trace_events.hpp"

namespace cachechain {

/// In a trace with counts, the last row may be the total of the others. So each row is held back
/// until the next has been read.
class CountedRows {
 public:
  /// `is_total` is what the user has said about the last row.
  CountedRows(TextTable& table, std::optional<bool> is_total)
      : table_(table), is_total_(is_total) {}

  /// Holds this row back, and returns the one before it. The first returned has no repeats.
  TraceRow exchange(const TraceRow& event, const Record& row, std::string_view id);
  /// At the end of the file. It has no repeats if it is the total, and it is refused if it may be.
  TraceRow last_row();

 private:
  struct Largest {
    std::size_t line = 0;
    std::string text;
    std::uint64_t count = 0;
    bool has_label_of_total = false;
  };

  TextTable& table_;
  std::optional<bool> is_total_;
  TraceRow held_back_{.repeats = 0};
  std::size_t held_line_ = 0;
  std::uint64_t rows_ = 0;
  std::uint64_t sum_ = 0;
  Largest largest_;
};

}  // namespace cachechain
