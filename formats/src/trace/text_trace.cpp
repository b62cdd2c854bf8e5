#include <boost/container_hash/hash.hpp>

#include "src/tables/dialects.hpp"
#include "src/tables/table_frame.hpp"
#include "src/tables/totals.hpp"
#include "src/trace/text_keys.hpp"
#include "src/trace/trace_columns.hpp"
#include "src/trace/trace_forms.hpp"

namespace cachechain {
namespace {

/// The dialect is chosen from this many bytes at the start. No record may be longer.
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

struct CountedRow {
  std::size_t line = 0;
  std::string text;
  std::uint64_t key = 0;
  std::uint64_t count = 0;
  bool has_label_of_total = false;
};

class TextTraceReader final : public IdReader {
 public:
  TextTraceReader(TextSource lines, Text opening, const TraceOptions& options)
      : lines_(std::move(lines)), opening_(std::move(opening)), options_(options) {
    if (options.format == TraceFormat::text && !options.id_column) {
      dialect_.separator = separators::verbatim;
    } else {
      lines_.rewrite_with(strip_frame(opening_));
    }
    dialects_.emplace(opening_, dialect_, rules_,
                      "write one id a line, or a table with a column of ids");
    // Readings are compared by a hash of their requests.
    dialects_->decide([&](TextTable& table) {
      TraceColumns columns(table, options_);
      std::size_t hash = 0;
      table.for_each_row([&](const Record& row) {
        boost::hash_combine(hash, std::hash<std::string_view>()(columns.id_in(row)));
        boost::hash_combine(hash, columns.count_in(row));
      });
      return hash;
    });
    table_ = &dialects_->table();
    columns_.emplace(*table_, options_);
    records_.emplace(opening_.content, table_->layout().separator, lines_, trace_opening);
    table_->begin_rows();
  }

  bool read(IdNumbering& ids) override {
    while (!ids.has_batch()) {
      if (repeats_ > 0) {
        --repeats_;
        ids.add(repeated_key_);
      } else if (has_ended_) {
        return false;
      } else if (!table_->next_row(*records_, true, row_)) {
        has_ended_ = true;
        if (options_.count_column) {
          decide_on_last_row();
        }
      } else if (options_.count_column) {
        hold_back_row();
      } else {
        ids.add(keys_(columns_->id_in(row_)));
        ++requests_;
      }
    }
    return true;
  }

  void report(std::size_t distinct, Notes& notes) override {
    std::string first(columns_->id_in(table_->layout().sample.front()));
    std::ranges::replace(first, '\0', ',');
    table_->say_what_was_read(fmt::format("{} from {}; the first is for {}.",
                                          counted(requests_, "request"), columns_->name(),
                                          in_quotes(first)));
    columns_->note_doubts();
    if (requests_ > 3 && distinct == requests_) {
      table_->note("no id comes twice, so nothing can hit; check that these are the ids.");
    }
    dialects_->report(notes);
  }

 private:
  /// A row with a count is held back until the next is read, since the last may be the total of the
  /// others.
  void hold_back_row() {
    release_row();
    const std::string_view id = columns_->id_in(row_);
    held_back_ = {.line = row_.line, .key = keys_(id), .count = columns_->count_in(row_)};
    if (held_back_.count >= largest_.count) {
      const bool is_larger = held_back_.count > largest_.count;
      largest_ = {row_.line, std::string(row_.text), held_back_.key, held_back_.count,
                  is_larger && (could_label_total(id) || is_null_label(id))};
    }
    if (held_back_.count == 0) {
      table_->pass_over("zero count", row_);
    }
    ++rows_;
  }

  void release_row() {
    repeated_key_ = held_back_.key;
    repeats_ = held_back_.count;
    requests_ += repeats_;
  }

  void decide_on_last_row() {
    const Record row{largest_.line, largest_.text};
    const bool is_sum = 2 * largest_.count == requests_ + held_back_.count;
    const bool is_last = largest_.line == held_back_.line;
    if (options_.table.total == true && !(is_sum && is_last)) {
      table_->refuse(row,
                     Remedy{"total", "yes"} +
                         " passes over a trace's last row, and its count is not the sum of the "
                         "others; remove any total yourself");
    }
    const bool may_be_total = !options_.table.total && is_sum && rows_ > 2;
    if (may_be_total && is_last) {
      table_->refuse(row, question_on_total(row.text));
    }
    if (may_be_total && (largest_.has_label_of_total || is_telling_sum(largest_.count))) {
      table_->refuse(row,
                     in_quotes(row.text) +
                         " equals the sum of the others; remove it if it is their total, or add " +
                         Remedy{"total", "no"});
    }
    if (options_.table.total == true) {
      table_->pass_over("total", row);
    } else {
      release_row();
    }
  }

  TextSource lines_;
  Text opening_;
  TraceOptions options_;
  TableOptions dialect_ = options_.table;
  TableRules rules_ = trace_rules(options_);
  std::optional<Dialects> dialects_;
  TextTable* table_ = nullptr;
  std::optional<TraceColumns> columns_;
  std::optional<Records> records_;
  Record row_;
  TextKeys keys_;
  bool has_ended_ = false;
  std::uint64_t requests_ = 0;

  // For a trace with counts.
  std::uint64_t rows_ = 0;
  CountedRow held_back_;
  CountedRow largest_;
  std::uint64_t repeated_key_ = 0;
  std::uint64_t repeats_ = 0;
};

}  // namespace

std::unique_ptr<IdReader> text_trace_reader(TextSource lines, const Source& source,
                                            const TraceOptions& options) {
  Text opening = opening_of(lines, source);
  if (trimmed(opening.content).empty() && opening.whole) {
    return nullptr;
  }
  return std::make_unique<TextTraceReader>(std::move(lines), std::move(opening), options);
}

}  // namespace cachechain
