#include "formats/answers_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "formats/documents.hpp"
#include "src/classroom/answer_sheet.hpp"
#include "src/classroom/written_answers.hpp"
#include "src/tables/dialects.hpp"

namespace cachechain {
namespace {

/// The place of the first such heading, or else the table's width.
std::size_t column_where(const Layout& layout, bool (*is_wanted)(std::string_view)) {
  std::size_t column = 0;
  while (column < layout.width() && !is_wanted(layout.heading(column))) {
    ++column;
  }
  return column;
}

/// None unless a header names the questions and answers among further columns.
std::optional<std::vector<WrittenAnswer>> answers_in_table(const Text& text,
                                                           const TableOptions& options,
                                                           const QuestionLabels& questions,
                                                           Notes& notes) {
  const auto could_be_row = [](const Record& record) {
    return std::ranges::none_of(record.cells, heads_answers, &Cell::text) &&
           record.cells.size() > 1;
  };
  const auto knows = [](std::string_view heading) {
    return heads_questions(heading) || heads_answers(heading);
  };
  const TableRules rules{.could_be_row = could_be_row, .knows = knows, .may_be_shorter = true};
  const auto is_table = [](const Layout& layout) {
    const std::size_t labels = column_where(layout, heads_questions);
    const std::size_t values = column_where(layout, heads_answers);
    const bool is_pair =
        labels == 0 && values == 1 && layout.written_headings() == 2 && layout.header->used() == 2;
    return std::max(labels, values) < layout.width() && !is_pair &&
           (layout.is_delimited() || layout.header->used() == layout.width());
  };
  if (!is_table(likely_layouts(text, options, rules).front())) {
    return std::nullopt;
  }
  const auto read = [&](TextTable& table) {
    const std::size_t labels = column_where(table.layout(), heads_questions);
    const std::size_t values = column_where(table.layout(), heads_answers);
    std::vector<WrittenAnswer> rows;
    table.for_each_row([&](const Record& row) {
      if (const auto answer = answer_in_cell(row[labels], row[values], questions)) {
        rows.push_back(*answer);
      } else {
        table.pass_over("unlabelled row", row);
      }
    });
    if (const Record& first = table.layout().sample.front(); rows.empty()) {
      table.misfit(first, in_quotes(first.text) + " has no label of a question, such as 2a");
    }
    return rows;
  };
  return read_table(text, options, rules, "write each answer on its own line, like 2a = 1/3", notes,
                    read);
}

Answers answers_in_text(const Text& text, const TableOptions& options,
                        const QuestionLabels& questions, Notes& notes) {
  if (const auto sheet = AnswerSheet::in(text, questions);
      sheet && sheet->has_column_for_each_question()) {
    std::vector<StudentAnswers> rows = sheet->students(options.decimal);
    if (rows.size() > 1) {
      throw BadInput(format_message("{} has {} rows of answers; to mark a class, add {} and {}",
                                    text.name, rows.size(), Remedy{"roster"}, Remedy{"secret"}));
    }
    if (rows.size() == 1 && !rows[0].problem.empty()) {
      throw BadInput(text.place(rows[0].line) + ": " + rows[0].problem);
    }
    if (rows.size() == 1) {
      return std::move(rows[0].answers);
    }
  }
  if (auto rows = answers_in_table(text, options, questions, notes)) {
    return settled_answers(std::move(*rows), options.decimal);
  }
  PassedOver passed;
  Answers answers =
      settled_answers(answers_in_lines(text.content, questions, passed), options.decimal);
  passed.report(text.short_name, notes);
  return answers;
}

}  // namespace

Answers read_answers(const Source& source, const TableOptions& options,
                     const QuestionLabels& questions, Notes& notes) {
  const Text text = read_text(as_plain_text(source), {.per_byte = 4, .per_line = 300});
  // A simulator's log may lie beside the answers, and reading it as prose would take minutes.
  constexpr std::size_t longest = 1'000'000;
  if (text.content.size() > longest) {
    throw Refused(text.name + " has over 1 MB of text, which is too long for a file of answers");
  }
  Notes remarks;
  Answers answers = answers_in_text(text, options, questions, remarks);
  if (answers.empty()) {
    throw BadInput(text.name + " holds no answers; write each on its own line, like 2a = 1/3");
  }
  const auto& [label, first] = *answers.begin();
  notes.emplace_back(fmt::format("{}: {}; the first is {} = {}.", text.short_name,
                                 counted(answers.size(), "answer"), label,
                                 first.value ? first.text : in_quotes(first.text)));
  notes.insert(notes.end(), remarks.begin(), remarks.end());
  return answers;
}

std::optional<std::vector<StudentAnswers>> read_class_answers(const Source& source,
                                                              std::optional<char> decimal,
                                                              const QuestionLabels& questions) {
  const Text text = read_text(as_plain_text(source), {.per_byte = 20, .per_line = 300});
  const std::optional<AnswerSheet> sheet = AnswerSheet::in(text, questions);
  if (!sheet || !sheet->names_students()) {
    return std::nullopt;
  }
  return sheet->students(decimal);
}

}  // namespace cachechain
