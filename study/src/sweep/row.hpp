#pragma once

#include <map>
#include <optional>
#include <string>

#include "base/messages.hpp"
#include "formats/output/cautions.hpp"
#include "formats/output/json_fwd.hpp"

namespace cachechain {

/// The order in which tables list metrics.
bool metric_precedes(const std::string& a, const std::string& b);

/// One of the columns that docs/sweeps.md lists. They compare in the order of a table.
struct Column {
  enum class Kind {
    status,
    solved_by,
    direct,
    detectable,
    metric,
    measured_error,
    reason,
    notes,
    cautions
  };
  enum class Part { value, standard_error, error, low, high };

  Kind kind = Kind::metric;
  std::string metric;
  /// The simulator whose estimate it holds, in a verification; else empty.
  std::string engine;
  Part part = Part::value;

  /// The column with this heading in a stored sweep.
  static Column named(std::string_view heading);
  std::string name() const;
  bool holds_text() const {
    return kind != Kind::metric && kind != Kind::detectable && kind != Kind::measured_error;
  }
  bool operator<(const Column& other) const;
  bool operator==(const Column&) const = default;
};

/// A result of solve, simulate or verify as one row of a table.
struct Row {
  enum class Status { ok, pass, fail, inconclusive, refused, no_answer };
  /// Only finite numbers are kept.
  using Numbers = std::map<Column, double>;

  Status status = Status::ok;
  /// Empty unless it was solved.
  std::string solved_by;
  /// Only a verification has `direct` and `detectable`.
  std::optional<bool> direct;
  std::optional<double> detectable;
  Numbers metrics;
  /// Of an approximation, where it was measured, or between a fitted model and its trace.
  std::optional<double> measured_error;
  Message reason;
  Message notes;
  Cautions cautions;

  std::optional<double> number(const std::string& metric, const std::string& engine = "",
                               Column::Part part = Column::Part::value) const;
  /// The engine whose value of the metric comes first, which is empty for the row's own value. None
  /// if the row lacks the metric.
  std::optional<std::string> first_engine(const std::string& metric, Column::Part part) const;
  /// The metric's exact value or, failing that, an estimate.
  std::optional<double> value(const std::string& metric) const;
};

std::string name_of(Row::Status status);

/// Adds a caution with the largest `measured_error` of rows from a fitted model, if any has one.
template <class Items>
void add_trace_gap_of_rows(const Items& items, Cautions& cautions) {
  std::optional<double> largest;
  for (const auto& item : items) {
    largest = std::max(largest, item.row.measured_error);
  }
  if (largest) {
    cautions.push_back(trace_gap_caution(*largest));
  }
}

/// `notes` say how the input was read, and are joined by the result's own.
Row row_of(const Solution& solution, const Notes& notes = {});
Row row_of(const Estimate& estimate, const Notes& notes = {});
Row row_of(const Verification& verification, const Notes& notes = {});

/// A row as it is stored, without the cells that are empty.
using Cells = std::map<Column, Table::Cell>;
Cells cells_of(const Row& row);
Json json_of(const Row& row);
/// Reads a row back from a journal or a finished file. None if the object is no row.
std::optional<Row> row_in(const Json& stored);

}  // namespace cachechain
