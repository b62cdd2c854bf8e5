#include "src/marks.hpp"

#include <fmt/format.h>

#include <cmath>

#include "formats/output/wording.hpp"

namespace cachechain {
namespace {

/// Rounded, so that 0.1 and 0.2 points make 0.3.
double total_of(const Marks& marks, const std::function<double(const Marks::Row&)>& points) {
  double total = 0;
  for (const Marks::Row& row : marks.rows) {
    total += points(row);
  }
  return std::round(total * 1e9) / 1e9;
}

}  // namespace

double Marks::points_earned() const { return total_of(*this, &Row::earned); }

double Marks::points_possible() const { return total_of(*this, &Row::points); }

Marks marks_for(const Sheet& sheet, Answers answers, Notes& notes) {
  Marks marks{.has_points = sheet.has_points};
  const QuestionLabels labels = sheet.labels();
  for (const Question* question : sheet.questions()) {
    Marks::Row row{
        .question = labels[marks.rows.size()], .mark = "missing", .points = question->points};
    if (const auto given = answers.extract(row.question)) {
      row.given = given.mapped();
      row.mark = "unreadable";
      row.remark = row.given.problem;
    }
    if (row.given.value) {
      const Mark mark = mark_answer(*question, *row.given.value);
      row.mark = mark.right ? "right" : "wrong";
      row.remark = mark.remark;
      row.is_close = mark.is_close;
    }
    marks.rows.push_back(std::move(row));
  }
  for (const auto& [label, answer] : answers) {
    notes.emplace_back(
        fmt::format("{} was not marked, since {}.", in_quotes(label + " = " + answer.text),
                    label.size() == 1 ? "it is not clear which exercise it belongs to"
                                      : "it is no question of these exercises"));
  }
  return marks;
}

Table table_of(const Marks& marks) {
  Table table{.columns = {"question", "given", "mark", "remark"}};
  if (marks.has_points) {
    table.columns.insert(table.columns.end(), {"points", "points_out_of"});
  }
  for (const Marks::Row& row : marks.rows) {
    table.rows.push_back({row.question, row.given.text, row.mark, row.remark});
    if (marks.has_points) {
      table.rows.back().insert(table.rows.back().end(), {row.earned(), row.points});
    }
  }
  return table;
}

// A remark is a sentence, and too long for a column on paper.
Document marks_document(const Sheet& sheet, const Marks& marks) {
  Document document = opening_of(sheet, "marks");
  Document::Grid grid{.columns = {"question", "given", "mark", "points"}};
  for (const Marks::Row& row : marks.rows) {
    grid.rows.push_back(
        {row.question, row.given.text, row.mark,
         marks.has_points ? fmt::format("{:.10g} of {:.10g}", row.earned(), row.points) : ""});
  }
  drop_empty_columns(grid);
  document.add(grid);
  for (const Marks::Row& row : marks.rows) {
    if (!row.remark.empty()) {
      document.say(fmt::format("({}) {}", row.question, row.remark));
    }
  }
  const std::string points = marks.has_points
                                 ? fmt::format(", for {:.10g} of {}", marks.points_earned(),
                                               points_text(marks.points_possible()))
                                 : "";
  document.say(fmt::format("{} of {} right{}.", marks.count("right"), marks.rows.size(), points));
  return document;
}

}  // namespace cachechain
