#include "src/trace/counted_rows.hpp"

#include "src/tables/totals.hpp"

namespace cachechain {

TraceRow CountedRows::exchange(const TraceRow& event, const Record& row, std::string_view id) {
  if (event.repeats >= largest_.count) {
    const bool is_larger = event.repeats > largest_.count;
    largest_ = {row.line, std::string(row.text), event.repeats,
                is_larger && (could_label_total(id) || is_null_label(id))};
  }
  if (event.repeats == 0) {
    table_.pass_over("zero count", row);
  }
  ++rows_;
  sum_ += event.repeats;
  held_line_ = row.line;
  return std::exchange(held_back_, event);
}

TraceRow CountedRows::last_row() {
  const Record row{largest_.line, largest_.text};
  const bool is_sum = 2 * largest_.count == sum_;
  const bool is_last = largest_.line == held_line_;
  if (is_total_ == true && !(is_sum && is_last)) {
    table_.refuse(row, Remedy{"total", "yes"} +
                           " passes over a trace's last row, and its count is not the sum of the "
                           "others; remove any total yourself");
  }
  const bool may_be_total = !is_total_ && is_sum && rows_ > 2;
  if (may_be_total && is_last) {
    table_.refuse(row, question_on_total(row.text));
  }
  if (may_be_total && (largest_.has_label_of_total || is_telling_sum(largest_.count))) {
    table_.refuse(row,
                  in_quotes(row.text) +
                      " equals the sum of the others; remove it if it is their total, or add " +
                      Remedy{"total", "no"});
  }
  if (is_total_ == true) {
    table_.pass_over("total", row);
    held_back_.repeats = 0;
  }
  return held_back_;
}

}  // namespace cachechain
