#pragma once

#include "formats/records.hpp"
#include "formats/trace_file.hpp"

namespace cachechain {

/// One line of a log, cut into cells. They last until the next line is cut.
struct LogLine {
  enum class Kind {
    row,
    /// It belongs to the format but requests nothing, as Redis's PING does.
    no_request,
    bad
  };

  /// The reader's choice, which stays from line to line.
  std::vector<std::size_t> id_columns;
  Record record;
  /// If the line has several ids, this column stands for each of the `items` in turn.
  std::optional<std::size_t> list_column;
  std::vector<std::string_view> items;
};

/// A named format of logs. It only says what the columns are.
struct LogFormat {
  using Cut = std::function<LogLine::Kind(std::string_view text, LogLine& line)>;

  /// What its lines look like, for the refusal of one that does not.
  std::string shape;
  /// Of the first cells.
  std::vector<std::string> headings;
  /// The cell that is column 1 where columns are chosen by number.
  std::size_t first_numbered = 0;
  /// Appends the cells of a line that is not blank.
  Cut cut;
  /// A note on what a replay of this format leaves out.
  Message caveat;
};

/// The format that the options name or, if they leave that open, that the first lines show. None
/// for a table.
std::optional<LogFormat> log_format_for(const Text& opening, const TraceOptions& options);

/// JSON Lines, whose columns are the keys in `opening`. A nested key is spelled as "request.uri".
LogFormat json_lines_format(const Text& opening);

}  // namespace cachechain
