#include <boost/container_hash/hash.hpp>

#include "src/tables/dialects.hpp"
#include "src/tables/table_frame.hpp"
#include "src/tables/totals.hpp"
#include "src/trace/text_keys.hpp"
#include "src/trace/trace_columns.hpp"
#include "src/trace/trace_forms.hpp"

namespace cachechain {
namespace {

/// The dialect is chosen on this much, and no record may be longer.
constexpr std::size_t trace_opening = 1 << 20;

Text opening_of(TextSource& lines, const Source& source) {
  Text text{source.name(), source.short_name(), "", false};
  while (!text.whole && text.content.size() < trace_opening) {
    if (lines.waiting() > trace_opening) {
      throw BadInput(text.place(std::ranges::count(text.content, '\n') + 1) +
                     ": the line is longer than 1 MB");
    }
    text.whole = !lines.read_more(text.content);
  }
  return text;
}

/// Takes each row as one request, and returns their number.
std::uint64_t add_rows(TextTable& table, Records& records, TraceColumns& columns,
                       IdNumbering& ids) {
  TextKeys keys;
  std::uint64_t requests = 0;
  table.for_each_row(records, true, [&](const Record& row) {
    ids.add(keys(columns.id_in(row)));
    ++requests;
  });
  return requests;
}

struct CountedRow {
  std::size_t line = 0;
  std::string text;
  std::uint64_t key = 0;
  std::uint64_t count = 0;
  bool has_label_of_total = false;
};

/// Takes each row as so many requests as its count says, and returns their number. A row waits
/// until the next is read, since the last may be the total of the others.
std::uint64_t add_counted_rows(TextTable& table, Records& records, TraceColumns& columns,
                               std::optional<bool> has_total, IdNumbering& ids) {
  TextKeys keys;
  std::uint64_t requests = 0;
  std::uint64_t rows = 0;
  CountedRow waiting;
  CountedRow largest;
  const auto add_waiting_row = [&] {
    for (std::uint64_t repeat = 0; repeat < waiting.count; ++repeat) {
      ids.add(waiting.key);
    }
    requests += waiting.count;
  };
  table.for_each_row(records, true, [&](const Record& row) {
    add_waiting_row();
    const std::string_view id = columns.id_in(row);
    waiting.line = row.line;
    waiting.key = keys(id);
    waiting.count = columns.count_in(row);
    if (waiting.count >= largest.count) {
      const bool is_larger = waiting.count > largest.count;
      largest = {row.line, std::string(row.text), waiting.key, waiting.count,
                 is_larger && (could_label_total(id) || is_null_label(id))};
    }
    if (waiting.count == 0) {
      table.pass_over("zero count", row);
    }
    ++rows;
  });
  const Record row{largest.line, largest.text};
  const bool is_sum = 2 * largest.count == requests + waiting.count;
  const bool is_last = largest.line == waiting.line;
  if (has_total == true && !(is_sum && is_last)) {
    table.refuse(row, Remedy{"total", "yes"} +
                          " passes over a trace's last row, and its count is not the sum of the "
                          "others; remove any total yourself");
  }
  const bool may_be_total = !has_total && is_sum && rows > 2;
  if (may_be_total && is_last) {
    table.refuse(row, question_on_total(row.text));
  }
  if (may_be_total && (largest.has_label_of_total || is_telling_sum(largest.count))) {
    table.refuse(row, in_quotes(row.text) +
                          " equals the sum of the others; remove it if it is their total, or add " +
                          Remedy{"total", "no"});
  }
  if (has_total == true) {
    table.pass_over("total", row);
  } else {
    add_waiting_row();
  }
  return requests;
}

}  // namespace

void read_text_trace(TextSource& lines, const Source& source, const TraceOptions& options,
                     IdNumbering& ids, Notes& notes) {
  Text opening = opening_of(lines, source);
  if (trimmed(opening.content).empty() && opening.whole) {
    return;
  }
  TableOptions dialect = options.table;
  if (options.format == TraceFormat::text && !options.id_column) {
    dialect.separator = separators::verbatim;
  } else {
    lines.rewrite_with(strip_frame(opening));
  }
  const TableRules rules = trace_rules(options);
  Dialects dialects(opening, dialect, rules,
                    "write one id a line, or a table with a column of ids");
  // Readings are compared by a hash of their requests.
  dialects.decide([&](TextTable& table) {
    TraceColumns columns(table, options);
    std::size_t hash = 0;
    table.for_each_row([&](const Record& row) {
      boost::hash_combine(hash, std::hash<std::string_view>()(columns.id_in(row)));
      boost::hash_combine(hash, columns.count_in(row));
    });
    return hash;
  });

  TextTable& table = dialects.table();
  TraceColumns columns(table, options);
  Records records(opening.content, table.layout().separator, lines, trace_opening);
  const std::uint64_t requests =
      options.count_column ? add_counted_rows(table, records, columns, options.table.total, ids)
                           : add_rows(table, records, columns, ids);
  std::string first(columns.id_in(table.layout().sample.front()));
  std::ranges::replace(first, '\0', ',');
  table.say_what_was_read(fmt::format("{} from {}; the first is for {}.",
                                      counted(requests, "request"), columns.name(),
                                      in_quotes(first)));
  columns.note_doubts();
  ids.finish();
  if (requests > 3 && ids.distinct() == requests) {
    table.note("no id comes twice, so nothing can hit; check that these are the ids.");
  }
  dialects.report(notes);
}

}  // namespace cachechain
