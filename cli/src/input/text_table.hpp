#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "cachechain/models/number.hpp"

namespace cachechain {

struct TableShape {
  /// A line may hold one number alone, so that 0,5 need not be two.
  bool lone_numbers = false;
  /// Tells a row of data from a title or header. By default most of its cells must be numbers.
  std::function<bool(const std::vector<std::string>&)> is_data;
  /// A row with one of these, in lower case, is the header, and all that follows it is data.
  std::vector<std::string> headings;
};

/// The one reader of tables, as docs/input.md describes it: it finds the separator, the decimal
/// mark, the header and the first row of data, and refuses what is ambiguous.
class TextTable {
 public:
  struct Row {
    std::size_t line = 0;
    std::vector<std::string> cells;
  };

  TextTable(const std::string& text, std::string name, const TableShape& shape = {});

  const std::string& name() const { return name_; }
  /// The line above the data, if it has about as many cells.
  const std::optional<Row>& header() const { return header_; }
  /// There is at least one.
  const std::vector<Row>& rows() const { return rows_; }
  /// What was passed over, for the user to be told.
  const std::vector<std::string>& notes() const { return notes_; }

  /// The column whose header is one of `names`, in any letter case.
  std::optional<std::size_t> column(const std::vector<std::string>& names) const;
  Number number(const Row& row, std::size_t column) const;
  std::uint64_t count(const Row& row, std::size_t column, std::uint64_t most) const;

  /// As "weights.csv, line 3".
  std::string place(const Row& row) const;
  [[noreturn]] void refuse(const Row& row, const std::string& cause) const;

 private:
  void find_data(const TableShape& shape);
  void find_decimal_mark();
  std::string plain_number(const Row& row, std::size_t column, bool whole) const;

  std::string name_;
  std::optional<Row> header_;
  std::vector<Row> rows_;
  std::vector<std::string> notes_;
  /// Whether some number can only be read with a decimal comma, or only with a decimal point.
  bool decimal_comma_ = false;
  bool decimal_point_ = false;
};

}  // namespace cachechain
