#pragma once

#include <set>
#include <string>
#include <vector>

#include "formats/trace_file.hpp"
#include "src/tables/text_table.hpp"

namespace cachechain {

bool is_trace_heading(std::string_view heading);
TableRules trace_rules(const TraceOptions& options);

/// Where a text trace has its ids and counts.
class TraceColumns {
 public:
  TraceColumns(TextTable& table, const TraceOptions& options);

  /// Lasts until the next call.
  std::string_view id_in(const Record& row);
  std::uint64_t count_in(const Record& row);
  std::size_t first_id_column() const { return ids_.front(); }
  /// As "column 'key'".
  std::string name() const;
  void note_doubts();

 private:
  void find_id_column();
  void check_shape(const Record& row) const;
  void check_not_shortened(const Record& row) const;

  TextTable& table_;
  const Layout& layout_;
  std::vector<std::size_t> ids_;
  std::optional<std::size_t> count_;
  /// What the sample has in the column after the ids.
  std::set<std::string_view> next_values_;
  std::string id_;
};

}  // namespace cachechain
