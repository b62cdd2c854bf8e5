#include <boost/container_hash/hash.hpp>

#include "src/tables/dialects.hpp"
#include "src/tables/table_frame.hpp"
#include "src/trace/counted_rows.hpp"
#include "src/trace/row_fields.hpp"
#include "src/trace/trace_columns.hpp"
#include "src/trace/trace_forms.hpp"

namespace cachechain {
namespace {

/// The ids of a text that is one line of them, as textbooks print a reference string. Those are all
/// numbers or all words, which a lone row or header of a table seldom is. None for any other text.
std::vector<std::string> ids_in_one_line(const Text& text) {
  std::string line(trimmed(text.content));
  if (!text.whole || line.find('\n') != std::string::npos) {
    return {};
  }
  if (line.starts_with('[') && line.ends_with(']')) {
    line = line.substr(1, line.size() - 2);
  }
  std::ranges::replace_if(line, [](char c) { return c == ',' || c == ';' || c == '\t'; }, ' ');
  std::vector<std::string> ids = split(line, ' ');
  std::erase(ids, "");
  const auto is_word = [](const std::string& id) {
    return !is_digit(id.front()) && !is_trace_heading(id) &&
           std::ranges::all_of(id,
                               [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; });
  };
  if (ids.size() < 2 ||
      !(std::ranges::all_of(ids, is_digits) || std::ranges::all_of(ids, is_word))) {
    return {};
  }
  return ids;
}

class TableTraceReader final : public TraceReader {
 public:
  TableTraceReader(TextSource lines, Text opening, TraceOptions options, TraceEvents& events)
      : lines_(std::move(lines)),
        opening_(std::move(opening)),
        options_(std::move(options)),
        events_(events) {
    unfold_one_line();
    rules_ = trace_rules(options_);
    if (options_.format == TraceFormat::text && !options_.id_column) {
      dialect_.separator = separators::verbatim;
    } else {
      take_frame_off();
    }
    dialects_.emplace(opening_, dialect_, rules_,
                      "write one id a line, or a table with a column of ids");
    dialects_->decide([&](TextTable& table) { return hash_of_requests(table); });
    table_ = &dialects_->table();
    columns_.emplace(*table_, options_);
    fields_.emplace(opening_, headings(), options_, events_);
    if (!options_.id_column && !options_.blocks) {
      if (const Message note = check_path_as_id(headings(), columns_->first_id_column(), opening_);
          !note.empty()) {
        table_->note(note);
      }
    }
    if (options_.count_column) {
      counted_.emplace(*table_, options_.table.total);
    }
    records_.emplace(opening_.content, table_->layout().separator, lines_, trace_opening);
    table_->begin_rows();
  }

  bool read() override {
    while (events_.has_room()) {
      if (has_ended_) {
        return false;
      }
      try {
        take_row();
      } catch (const Misfit& problem) {
        refuse_bad_line(problem, options_);
        table_->pass_over("bad line", row_);
      }
    }
    return true;
  }

  void report(Notes& notes) override {
    table_->say_what_was_read(summary_of(requests_, columns_->name(), first_id_, options_));
    std::ranges::for_each(fields_->notes(), [&](const Message& note) { table_->note(note); });
    columns_->note_doubts();
    dialects_->report(notes);
  }

 private:
  void unfold_one_line() {
    const bool asks_for_table = options_.format != TraceFormat::automatic || options_.id_column ||
                                options_.count_column || options_.table.separator ||
                                options_.table.header == true || events_.has_details();
    if (const std::vector<std::string> ids = ids_in_one_line(opening_);
        !ids.empty() && !asks_for_table) {
      opening_.content = joined(ids, "\n") + "\n";
      opening_.keeps_lines = false;
      opening_.frame_note = "read its only line as a list of ids.";
      options_.format = TraceFormat::text;
    }
  }

  void take_frame_off() {
    RewriteLines rewrite =
        (options_.format == TraceFormat::w3c ? strip_log_directives : strip_frame)(opening_);
    if (!rewrite) {
      throw BadInput(opening_.name + " is not a W3C log: no #Fields line stands above its rows");
    }
    lines_.rewrite_with(std::move(rewrite));
  }

  /// Dialects are compared by this. Where bad lines may be skipped, most lines must still fit.
  std::size_t hash_of_requests(TextTable& table) const {
    TraceColumns columns(table, options_);
    Records records(opening_.content, table.layout().separator);
    std::size_t hash = 0;
    std::size_t good = 0;
    std::size_t bad = 0;
    Message first_problem;
    table.begin_rows();
    for (Record row;;) {
      try {
        if (!table.next_row(records, opening_.whole, row)) {
          break;
        }
        boost::hash_combine(hash, std::hash<std::string_view>()(columns.id_in(row)));
        boost::hash_combine(hash, columns.count_in(row));
        ++good;
      } catch (const WrongMark&) {
        throw;
      } catch (const Misfit& problem) {
        refuse_bad_line(problem, options_);
        if (bad++ == 0) {
          first_problem = problem.message();
        }
      }
    }
    if (bad > good) {
      throw Misfit(first_problem + ". Most lines do not fit, so they are not passed over");
    }
    // Bad lines count enough against a dialect that one without any is taken with no remark.
    if (bad > 0) {
      table.add_evidence(-2);
    }
    return hash;
  }

  TraceHeadings headings() const {
    TraceHeadings all{.find = std::bind_front(&TextTable::column_called, table_)};
    for (std::size_t column = 0; column < table_->layout().width(); ++column) {
      all.names.emplace_back(table_->layout().heading(column));
    }
    return all;
  }

  void take_row() {
    if (!table_->next_row(*records_, true, row_)) {
      has_ended_ = true;
      if (counted_) {
        add(counted_->last_row());
      }
      return;
    }
    const std::string_view id = columns_->id_in(row_);
    if (first_id_.empty()) {
      first_id_ = id;
    }
    if (!events_.has_details() && !counted_) {
      events_.add_id(events_.keys(id));
      ++requests_;
      return;
    }
    const bool has_id = options_.id_column || !options_.blocks;
    TraceRow event{.key = has_id ? events_.keys(id) : 0, .repeats = columns_->count_in(row_)};
    if (const std::optional<std::string_view> why = fields_->read(row_, event)) {
      table_->pass_over(*why, row_);
    } else {
      add(counted_ ? counted_->exchange(event, row_, id) : event);
    }
  }

  void add(const TraceRow& event) {
    events_.add(event);
    requests_ += event.repeats * event.blocks;
  }

  TextSource lines_;
  Text opening_;
  TraceOptions options_;
  TraceEvents& events_;
  TableOptions dialect_ = options_.table;
  TableRules rules_;
  std::optional<Dialects> dialects_;
  TextTable* table_ = nullptr;
  std::optional<TraceColumns> columns_;
  std::optional<RowFields> fields_;
  /// For a trace with a column of counts.
  std::optional<CountedRows> counted_;
  std::optional<Records> records_;
  Record row_;
  bool has_ended_ = false;
  std::string first_id_;
  std::uint64_t requests_ = 0;
};

}  // namespace

std::unique_ptr<TraceReader> table_trace_reader(TextSource lines, Text opening,
                                                const TraceOptions& options, TraceEvents& events) {
  return std::make_unique<TableTraceReader>(std::move(lines), std::move(opening), options, events);
}

}  // namespace cachechain
