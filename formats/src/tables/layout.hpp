#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "formats/records.hpp"
#include "formats/table_options.hpp"

namespace cachechain {

struct Layout;

/// What a record is, up to the first row of data. A title may turn out to be a short header, and
/// prose may not. `unsure` is a header or a row.
enum class Role { comment, prose, title, header, row, unsure };

/// What sets one kind of table apart.
struct TableRules {
  /// Whether a record could be a row, however damaged and whatever its width.
  std::function<bool(const Record&)> could_be_row;
  /// Whether a heading means something in this kind of table.
  std::function<bool(std::string_view)> knows;
  /// A record's role given those below it, where the kind can tell.
  std::function<std::optional<Role>(const Record&, std::span<const Record>, const Layout&)> role_of;
  /// The cells of a row that belong to columns; by default all.
  std::function<std::size_t(const Record&)> width_of;
  /// Whether the lines are columns rather than text that happens to hold the separator.
  std::function<bool(const Layout&)> has_columns;
  /// Whether a comment with a word for each column is their header; by default, if a sign divides
  /// them.
  std::function<bool(const Record&)> comment_heads;
  /// Headings that the user has asked for.
  std::vector<std::string> wanted;
  /// A lone column is one of ids, which may hold anything, rather than one of numbers.
  bool lists_ids = false;
  /// An index column may hold words.
  bool names_rows = false;
  /// Rows may have more cells than there are columns, or lack columns of text at their end.
  bool may_be_longer = false;
  bool may_be_shorter = false;
  /// Without a header, rows of words between blanks may leave out their last fields.
  bool may_be_ragged = false;
  /// A # after a blank may start a comment.
  bool has_end_comments = true;
};

/// A table's shape under one separator, as its opening shows it.
struct Layout {
  enum class Kind { empty, numbers, text };

  char separator = separators::none;
  /// The line that the table's frame marks as the header, or 0.
  std::size_t framed_header = 0;
  /// The frame also gave the separator, so the rows start right below that line.
  bool is_framed_firmly = false;
  /// For each column, what most of its cells hold.
  std::vector<Kind> kinds;
  /// With a cell for every column.
  std::optional<Record> header;
  bool has_commented_header = false;
  /// The header is divided as the rows are, and nothing suggests that it is a comment or prose.
  bool has_sure_header = false;
  /// The header has a blank or no cell for the first column in use.
  bool has_index = false;
  /// The rows put no blank after their commas, so a line that does is prose.
  bool tight_commas = false;
  /// What stands above the rows, apart from the header.
  std::vector<std::pair<Role, Record>> preamble;
  /// The first rows.
  std::vector<Record> sample;
  /// How many of the lines from there on the separator divides, and how many there are.
  std::size_t divided = 0;
  std::size_t lines = 0;
  /// The first row could be the header just as well.
  bool unsure = false;
  /// The rules allow rows to leave out their last fields, and several in the sample do.
  bool is_ragged = false;

  std::size_t width() const { return kinds.size(); }
  /// The columns that are not empty.
  std::vector<std::size_t> filled() const;
  std::size_t count_of(Kind kind) const;
  std::vector<std::string_view> sample_of(std::size_t column) const;
  /// Empty without a header.
  std::string_view heading(std::size_t column) const { return header ? (*header)[column] : ""; }
  /// The cells that the header has in the file; one fewer than here if it left the index out.
  std::size_t written_headings() const;
  /// Whether a header with blanks between its words has more of them than any row has cells, so
  /// that no word can be matched to a column.
  bool has_wordy_header() const;
  /// Whether the header is what a program calls columns that have no names, as V1, V2 or 0, 1.
  bool has_default_headings() const;
  /// Whether the separator is a sign of its own, unlike blanks.
  bool is_delimited() const;
  /// Whether 1 234 may be one number.
  bool spaces_group() const {
    return separator == separators::none || (is_delimited() && width() > 1);
  }

  /// Whether a record has as many cells as a row may.
  bool spans(const Record& record, const TableRules& rules) const;
  /// Whether it also has numbers where the other rows do.
  bool holds(const Record& record, const TableRules& rules) const;
  /// Whether a line that starts with # or // is no row.
  bool is_comment(const Record& record, const TableRules& rules) const;
  bool is_prose(const Record& record) const;
  /// The record up to a comment at its end, which starts with `opener`; none if it has none.
  std::optional<Record> before_comment(const Record& record, std::string_view opener) const;
};

/// Looks at the first records of a text. The layout points into it.
Layout survey(const Text& text, char separator, const TableOptions& options,
              const TableRules& rules);

/// Fills in the layout's header, preamble and sample from its first records.
void find_header(std::vector<Record> records, const TableOptions& options, const TableRules& rules,
                 Layout& layout);

/// The separator that Excel's first line, as in sep=;, declares.
std::optional<char> declared_separator(std::string_view text);

}  // namespace cachechain
