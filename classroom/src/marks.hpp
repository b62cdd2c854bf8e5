#pragma once

#include "src/sheet.hpp"

namespace cachechain {

/// A sheet's marks. They do not give the right answers away.
struct Marks {
  struct Row {
    std::string question;
    GivenAnswer given;
    /// "right", "wrong", "unreadable" or "missing".
    std::string mark;
    std::string remark;
    /// The answer is wrong only by its rounding.
    bool is_close = false;
    /// What the question is worth.
    double points = 0;

    double earned() const { return mark == "right" ? points : 0; }
  };

  /// One for each question of the sheet.
  std::vector<Row> rows;
  /// Whether the sheet shows points.
  bool has_points = false;

  std::size_t count(std::string_view mark) const {
    return std::ranges::count(rows, mark, &Row::mark);
  }
  double points_earned() const;
  double points_possible() const;
};

/// Notes the answers that belong to no question.
Marks marks_for(const Sheet& sheet, Answers answers, Notes& notes);
Table table_of(const Marks& marks);
Document marks_document(const Sheet& sheet, const Marks& marks);

}  // namespace cachechain
