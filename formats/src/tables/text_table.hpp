#pragma once

#include <functional>
#include <string>

#include "cachechain/base/errors.hpp"
#include "cachechain/base/number.hpp"
#include "src/tables/layout.hpp"
#include "src/tables/numbers.hpp"
#include "src/tables/passed_over.hpp"

namespace cachechain {

/// The file does not fit a dialect. Any other BadInput is a fault in a file that does.
class Misfit : public BadInput {
 public:
  using BadInput::BadInput;
};

/// The file does not fit the dialect's decimal mark, and so may fit another.
class WrongMark : public Misfit {
 public:
  using Misfit::Misfit;
};

/// One reading of a text: its rows and numbers in one dialect.
class TextTable {
 public:
  using Visit = std::function<void(const Record&)>;

  TextTable(const Text& text, const Layout& layout, char decimal, const TableRules& rules)
      : text_(text), layout_(layout), rules_(rules), notation_{decimal, layout.spaces_group()} {}

  const Text& text() const { return text_; }
  const Layout& layout() const { return layout_; }
  const Notation& notation() const { return notation_; }

  /// Visits every row, after checking it against the layout. Resets the count of skipped lines.
  void for_each_row(const Visit& visit);
  /// The same, one row at a time. `records` must start at the start of the text, and `whole` says
  /// whether they reach the end of the file. `next_row` returns false after the last row.
  void begin_rows();
  bool next_row(Records& records, bool whole, Record& row);

  /// Finds a column by its heading in any letter case, or by its number from 1. A refusal names
  /// `option`.
  std::size_t column_called(const std::string& name, const Remedy& option) const;
  /// Refuses a column that was found by its heading, if headings and columns may not line up.
  void check_heading_of(std::size_t column, const Remedy& option) const;
  /// As "column 'views'" or "column 2".
  std::string column_name(std::size_t column) const;

  Number number(const Record& row, std::size_t column);
  std::uint64_t count(const Record& row, std::size_t column, std::uint64_t most);
  /// The first row in which a number was read that had a point or comma.
  const std::optional<Record>& first_with_mark() const { return first_with_mark_; }

  /// Makes this reading count for more, or less, than others that fit.
  void add_evidence(int amount) { evidence_ += amount; }
  int evidence() const { return evidence_; }

  void pass_over(std::string_view what, const Record& row) {
    passed_.add(what, row.line, row.text);
  }
  /// Sets the first note, a one-line summary by which the user can notice a misreading.
  void say_what_was_read(const std::string& text) { notes_.insert(notes_.begin(), text); }
  void note(const Message& text) { notes_.push_back(text); }
  /// Notes the first two names in these columns of the sample that differ only in letter case,
  /// accents or signs.
  void note_lookalikes(const std::vector<std::size_t>& columns);
  /// Adds this reading's notes and what it skipped, each after the file's name.
  void report(Notes& notes) const;

  [[noreturn]] void misfit(const Record& row, const Message& cause) const;
  [[noreturn]] void refuse(const Record& row, const Message& cause) const;

 private:
  /// The fast test that nearly all rows pass. Any other record goes through `admit`.
  bool is_ordinary(const Record& record) const;
  /// False for a record that is passed over.
  bool admit(Record& record);
  bool repeats_header(const Record& record) const;
  void drop_end_comment(Record& record);
  void check_row(const Record& record) const;

  const Text& text_;
  const Layout& layout_;
  const TableRules& rules_;
  Notation notation_;
  std::optional<Record> first_with_mark_;
  int evidence_ = 0;
  PassedOver passed_;
  /// The last line of the preamble and the header.
  std::size_t last_line_above_ = 0;
  std::size_t marked_rows_ = 0;
  std::size_t first_marked_row_ = 0;
  Notes notes_;
};

}  // namespace cachechain
