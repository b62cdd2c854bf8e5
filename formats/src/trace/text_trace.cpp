#include <boost/container_hash/hash.hpp>

#include "src/tables/dialects.hpp"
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

}  // namespace

void read_text_trace(TextSource& lines, const Source& source, const TraceOptions& options,
                     IdNumbering& ids, Notes& notes) {
  const Text opening = opening_of(lines, source);
  if (trimmed(opening.content).empty() && opening.whole) {
    return;
  }
  TableOptions dialect = options.table;
  if (options.format == TraceFormat::text && !options.id_column) {
    dialect.separator = separators::verbatim;
  }
  const TableRules rules = trace_rules(options);
  Dialects dialects(opening, dialect, rules, "it holds no requests");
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
  TextKeys keys;
  std::uint64_t requests = 0;
  Records records(opening.content, table.layout().separator, lines, trace_opening);
  table.for_each_row(records, true, [&](const Record& row) {
    const std::uint64_t key = keys(columns.id_in(row));
    const std::uint64_t count = columns.count_in(row);
    for (std::uint64_t repeat = 0; repeat < count; ++repeat) {
      ids.add(key);
    }
    if (count == 0) {
      table.pass_over("zero count", row);
    }
    requests += count;
  });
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
