#include "src/trace/row_fields.hpp"

namespace cachechain {
namespace {

constexpr Vocabulary size_words(
    "size bytes obj_size object_size size_bytes sc_bytes bytes_sent body_bytes_sent response_size "
    "response_bytes response_body_len content_length");
constexpr Vocabulary time_words(
    "time timestamp time_stamp ts datetime date_time clock_time op_time time_local time_iso8601");
constexpr Vocabulary day_words("date day");
constexpr Vocabulary operation_words("op operation method cs_method request_method cmd command");
constexpr Vocabulary query_words("cs_uri_query args query query_string");
constexpr Vocabulary host_words("host cs_host x_host_header http_host vhost server_name");
constexpr Vocabulary ttl_words("ttl");

constexpr std::uint64_t most_blocks_in_a_row = 10'000'000;

/// Logs write a dash for what they do not have.
bool is_absent(std::string_view cell) { return cell.empty() || cell == "-"; }

}  // namespace

std::vector<std::size_t> TraceHeadings::among(const Vocabulary& words) const {
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < names.size(); ++column) {
    if (words.has(names[column])) {
      columns.push_back(column);
    }
  }
  return columns;
}

std::string TraceHeadings::name_of(std::size_t column) const {
  const bool has_name = column < names.size() && !names[column].empty();
  return "column " +
         (has_name ? in_quotes(names[column]) : std::to_string(column - first_numbered + 1));
}

std::string TraceHeadings::listed() const {
  constexpr std::size_t most_listed = 30;
  std::vector<std::string> quoted;
  for (const std::string& name : names) {
    if (!name.empty() && quoted.size() < most_listed) {
      quoted.push_back(in_quotes(name));
    }
  }
  return quoted.empty() ? "it has no headings" : "its headings are " + joined(quoted, ", ");
}

Message check_path_as_id(const TraceHeadings& headings, std::size_t column, const Text& text) {
  const std::string path = one_line(headings.names[column]);
  // nginx's request_uri already includes the query.
  if (!path_words.has(path) || path == "request_uri") {
    return {};
  }
  if (const std::vector<std::size_t> queries = headings.among(query_words); !queries.empty()) {
    throw BadInput(format_message(
        "{}: the paths and their queries are in two columns; say whether the cache's key is both, "
        "with {}, or the path alone, with {}",
        text.name, Remedy{"id-column", path + "," + one_line(headings.names[queries[0]])},
        Remedy{"id-column", path}));
  }
  const std::vector<std::size_t> hosts = headings.among(host_words);
  return hosts.empty()
             ? Message()
             : format_message("one path on several hosts counts as one id; {} keeps them apart.",
                              Remedy{"id-column", one_line(headings.names[hosts[0]]) + "," + path});
}

Message note_on_unused(const TraceHeadings& headings, const TraceOptions& options) {
  Notes unused;
  const auto consider = [&](bool is_used, const Vocabulary& words, const std::string& what,
                            const std::string& option) {
    if (const std::vector<std::size_t> columns = headings.among(words);
        !is_used && !columns.empty()) {
      unused.push_back(format_message("To use the {}, add {}", what,
                                      Remedy{option, one_line(headings.names[columns[0]])}));
    }
  };
  consider(options.operations.is_used(), operation_words, "operations", "op-column");
  const std::string reads = unused.empty() ? "" : ", so every row counts as a read";
  // An access log has the size of the reply to a POST, which is not that of the new page.
  if (!unused.empty() && !headings.among(Vocabulary("method cs_method request_method")).empty()) {
    unused.back() += format_message(" and {}", Remedy{"on-write", "invalidate"});
  }
  consider(options.sizes.is_used() || options.blocks, size_words, "sizes", "size-column");
  consider(options.times.is_used(), time_words, "times", "time-column");
  consider(options.ttl_column.has_value(), ttl_words, "times to live", "ttl-column");
  return unused.empty()
             ? Message()
             : "some columns were ignored" + reads + ". " + joined_messages(unused, ". ") + ".";
}

std::string summary_of(std::uint64_t requests, const std::string& source, std::string first_id,
                       const TraceOptions& options) {
  const std::string count = counted(requests, noun_for_rows(options));
  if (options.blocks) {
    return fmt::format("{} for blocks of size {}{}.", count, grouped(options.blocks->block_size),
                       options.id_column ? ", which are kept apart by " + source : "");
  }
  std::ranges::replace(first_id, '\0', ',');
  return fmt::format("{} from {}; the first is for {}.", count, source, in_quotes(first_id));
}

RowFields::RowFields(const Text& text, TraceHeadings headings, const TraceOptions& options,
                     TraceEvents& events)
    : text_(text), headings_(std::move(headings)), options_(options), events_(events) {
  if (options.blocks) {
    offset_ = headings_.find(options.blocks->offset_column, Remedy{"offset-column"});
    if (options.blocks->length_column) {
      length_ = headings_.find(*options.blocks->length_column, Remedy{"length-column"});
    }
  } else {
    size_ = column_for(options.sizes, size_words, "sizes", Remedy{"size-column"});
  }
  find_times();
  operation_ = column_for(options.operations, operation_words, "operations", Remedy{"op-column"});
  if (options.ttl_column) {
    ttl_ = headings_.find(*options.ttl_column, Remedy{"ttl-column"});
  }
}

std::optional<std::size_t> RowFields::column_for(const OptionalColumn& wanted,
                                                 const Vocabulary& words, const std::string& what,
                                                 const Remedy& option) const {
  if (!wanted.is_used()) {
    return std::nullopt;
  }
  if (wanted.name) {
    return headings_.find(*wanted.name, option);
  }
  const std::vector<std::size_t> columns = headings_.among(words);
  if (columns.size() != 1) {
    const Message complaint = format_message(
        "{}: the options need {}, but {} that it has them; choose the column with {} or NUMBER "
        "({})",
        text_.name, what,
        columns.empty() ? "no column's heading says" : "more than one column's heading says",
        Remedy{option.option, "NAME"}, headings_.listed());
    if (columns.empty()) {
      throw MissingColumn(complaint);
    }
    throw BadInput(complaint);
  }
  return headings_.find(headings_.names[columns[0]], option);
}

void RowFields::find_times() {
  const Remedy option{"time-column"};
  const std::vector<std::string> names = split(options_.times.name.value_or(""), ',');
  if (names.size() == 2) {
    day_ = headings_.find(names[0], option);
    time_ = headings_.find(names[1], option);
    return;
  }
  const std::vector<std::size_t> days = headings_.among(day_words);
  const bool has_only_days = days.size() == 1 && headings_.among(time_words).empty();
  time_ = column_for(options_.times, has_only_days ? day_words : time_words, "times", option);
  if (time_ && days.size() == 1 && days[0] != time_) {
    day_ = days[0];
  }
}

std::optional<std::string_view> RowFields::read(const Record& row, TraceRow& event) {
  if (operation_) {
    const std::string_view word = row[*operation_];
    const OperationWords::Meaning* meaning = events_.words.find(word);
    if (word.empty() && meaning == nullptr) {
      misfit(row, *operation_, "an operation");
    }
    if (meaning == nullptr) {
      throw BadInput(text_.place(row.line) + ": " + OperationWords::complaint(word));
    }
    if (!*meaning) {
      return "other operation";
    }
    event.operation = **meaning;
  }
  if (size_ && options_.needs_size_of(event.operation)) {
    event.size =
        integer_at(row, *size_, "a size, which is an integer number of bytes from 0 to 1PB");
  }
  if (ttl_) {
    event.ttl = ttl_of(row);
  }
  if (offset_) {
    read_range(row, event);
  }
  // The time comes last, so that a line which does not fit leaves the clock alone.
  if (time_) {
    const Timestamp stamp = timestamp_of(row);
    const std::optional<double> time = events_.clock.time_at(stamp);
    if (!time) {
      throw BadInput(text_.place(row.line) + ": " + events_.clock.complaint(stamp));
    }
    event.time = *time;
  }
  return event.blocks == 0 ? std::optional("empty range") : std::nullopt;
}

std::uint64_t RowFields::integer_at(const Record& row, std::size_t column,
                                    std::string_view what) const {
  const std::optional<std::uint64_t> value = integer_in(row[column]);
  if (!value || (column == size_ && *value > largest_size)) {
    misfit(row, column, what);
  }
  return *value;
}

Timestamp RowFields::timestamp_of(const Record& row) {
  std::string_view cell = row[*time_];
  std::optional<Timestamp> stamp = decimal_in(cell, decimal_);
  if (!stamp) {
    const bool is_time_of_day = cell.find(':') == 2;
    if (day_ && is_time_of_day) {
      day_and_time_.assign(row[*day_]).append(" ").append(cell);
      cell = day_and_time_;
    }
    stamp = date_in(cell);
  }
  if (!stamp) {
    misfit(row, *time_, "a time, which is a number or a date such as 2031-02-03 04:05:06");
  }
  return *stamp;
}

double RowFields::ttl_of(const Record& row) const {
  if (is_absent(row[*ttl_])) {
    return 0;
  }
  const std::optional<Timestamp> ttl = decimal_in(row[*ttl_], decimal_);
  if (!ttl || ttl->since({}) < 0) {
    misfit(row, *ttl_, "a time to live, which is a number from 0 up");
  }
  return ttl->since({});
}

void RowFields::read_range(const Record& row, TraceRow& event) const {
  const BlockOptions& blocks = *options_.blocks;
  const std::uint64_t offset = integer_at(row, *offset_, "an offset, which is an integer");
  const std::uint64_t length =
      length_ ? integer_at(row, *length_, "a length, which is an integer") : 1;
  if (offset > (UINT64_MAX - length) / blocks.offset_unit) {
    misfit(row, *offset_, "an offset whose range ends below 2^64");
  }
  const std::uint64_t start = offset * blocks.offset_unit;
  event.size = blocks.block_size;
  event.first_block = start / blocks.block_size;
  event.blocks = length == 0 ? 0 : (start + length - 1) / blocks.block_size - event.first_block + 1;
  if (event.blocks > most_blocks_in_a_row) {
    throw Misfit(format_message(
        "{}: the row asks for {} blocks, and one row may have at most {}; check {} and {}",
        text_.place(row.line), grouped(event.blocks), grouped(most_blocks_in_a_row),
        Remedy{"length-column"}, Remedy{"block-size"}));
  }
}

void RowFields::misfit(const Record& row, std::size_t column, std::string_view what) const {
  throw Misfit(fmt::format("{}: {} has {}, and needs {}", text_.place(row.line),
                           headings_.name_of(column),
                           row[column].empty() ? "nothing" : in_quotes(row[column]), what));
}

Notes RowFields::notes() const {
  std::vector<std::string> used;
  for (const auto& [column, what] : {std::pair{size_, "sizes"},
                                     {time_, "times"},
                                     {operation_, "operations"},
                                     {ttl_, "times to live"},
                                     {offset_, "offsets"},
                                     {length_, "lengths"}}) {
    if (column) {
      used.push_back(fmt::format("{} from {}", what, headings_.name_of(*column)));
    }
  }
  Notes all{used.empty() ? "" : "read " + joined(used, ", ") + ".",
            note_on_unused(headings_, options_)};
  std::erase(all, Message());
  return all;
}

void refuse_bad_line(const Misfit& problem, const TraceOptions& options) {
  if (!options.skip_bad_lines) {
    throw Misfit(format_message("{}. To pass over such lines, add {}", problem.message(),
                                Remedy{"skip-bad-lines"}));
  }
}

}  // namespace cachechain
