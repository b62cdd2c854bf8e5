#include "src/trace/log_formats.hpp"
#include "src/trace/row_fields.hpp"
#include "src/trace/trace_forms.hpp"

namespace cachechain {
namespace {

class LogReader final : public TraceReader {
 public:
  LogReader(TextSource lines, Text opening, LogFormat format, const TraceOptions& options,
            TraceEvents& events)
      : lines_(std::move(lines)),
        opening_(std::move(opening)),
        format_(std::move(format)),
        options_(options),
        events_(events) {
    if (options.id_column) {
      for (const std::string& name : split(*options.id_column, ',')) {
        line_.id_columns.push_back(column_called(name, Remedy{"id-column"}));
      }
    } else if (!options.blocks) {
      line_.id_columns = {usual_id_column()};
      note_on_ids_ = check_path_as_id(headings_, line_.id_columns.front(), opening_);
    }
    if (options.count_column) {
      count_ = column_called(*options.count_column, Remedy{"count-column"});
    }
  }

  bool read() override {
    while (events_.has_room()) {
      if (!records_.next(whole_line_)) {
        return false;
      }
      try {
        take_line_at_hand();
      } catch (const Misfit& problem) {
        refuse_bad_line(problem, options_);
        pass_over("bad line");
      }
    }
    return true;
  }

  void report(Notes& notes) override {
    std::vector<std::string> names;
    names.reserve(line_.id_columns.size());
    for (const std::size_t column : line_.id_columns) {
      names.push_back(headings_.name_of(column));
    }
    Notes own{summary_of(requests_, joined(names, " and "), first_id_.value_or(""), options_)};
    std::ranges::copy(fields_.notes(), std::back_inserter(own));
    own.insert(own.end(), {note_on_ids_, format_.caveat});
    std::erase(own, Message());
    for (const Message& note : own) {
      notes.push_back(opening_.short_name + ": " + note);
    }
    passed_.report(opening_.short_name, notes);
  }

 private:
  std::size_t column_called(const std::string& name, const Remedy& option) const {
    const std::vector<std::string>& headings = format_.headings;
    // The words of a line that follow its named cells are as many as the line has.
    const std::size_t numbered = format_.first_numbered > 0 ? 1000 : headings.size();
    if (const std::uint64_t number = integer_in(name).value_or(0); number - 1 < numbered) {
      if (std::ranges::count(headings, name) > 0 && headings[number - 1] != name) {
        throw BadInput(
            format_message("{}: {} {} is the heading of one column and the number of another; give "
                           "the columns names",
                           opening_.name, option, name));
      }
      return format_.first_numbered + number - 1;
    }
    auto found = std::ranges::find(headings, name);
    if (found == headings.end()) {
      found = std::ranges::find(headings, case_folded(name), case_folded);
    }
    if (found == headings.end()) {
      throw BadInput(format_message("{}: {} {} names none of the columns; {}", opening_.name,
                                    option, in_quotes(name), headings_.listed()));
    }
    return found - headings.begin();
  }

  std::size_t usual_id_column() const {
    std::vector<std::size_t> columns = headings_.among(id_words);
    if (columns.empty()) {
      columns = headings_.among(path_words);
    }
    // Beside a path, a key called id usually tells the log's lines apart.
    const bool may_number_lines = columns.size() == 1 && format_.headings[columns[0]] == "id" &&
                                  !headings_.among(path_words).empty();
    if (format_.headings.size() != 1 && (columns.size() != 1 || may_number_lines)) {
      throw BadInput(format_message("{}: choose the ids with {}; {}", opening_.name,
                                    Remedy{"id-column", "NAME"}, headings_.listed()));
    }
    return columns.empty() ? 0 : columns[0];
  }

  void pass_over(std::string_view what) { passed_.add(what, whole_line_.line, whole_line_.text); }

  [[noreturn]] void misfit(const std::string& cause) const {
    throw Misfit(fmt::format("{}: {} {}", opening_.place(whole_line_.line),
                             in_quotes(whole_line_.text), cause));
  }

  void take_line_at_hand() {
    if (trimmed(whole_line_.text).empty()) {
      return;
    }
    line_.record.line = whole_line_.line;
    line_.record.cells.clear();
    line_.list_column.reset();
    line_.items.clear();
    if (whole_line_.text.starts_with('#')) {
      pass_over("comment");
      return;
    }
    switch (format_.cut(whole_line_.text, line_)) {
      case LogLine::Kind::bad:
        misfit("is cut short or is not a line of this format, which has " + format_.shape);
      case LogLine::Kind::no_request:
        pass_over("keyless line");
        break;
      case LogLine::Kind::row:
        take_row();
    }
  }

  void take_row() {
    find_keys();
    TraceRow event;
    if (count_) {
      event.repeats = integer_in(line_.record[*count_]).value_or(UINT64_MAX);
      if (event.repeats > most_repeats) {
        misfit(fmt::format("needs a count from 0 to {} in {}", grouped(most_repeats),
                           headings_.name_of(*count_)));
      }
    }
    if (const std::optional<std::string_view> why = fields_.read(line_.record, event)) {
      pass_over(*why);
      return;
    }
    for (const std::uint64_t key : keys_) {
      event.key = key;
      events_.add(event);
      requests_ += event.repeats * event.blocks;
    }
  }

  void find_keys() {
    keys_.clear();
    if (!line_.list_column) {
      keys_.push_back(key_of_record());
    }
    for (const std::string_view item : line_.items) {
      line_.record.cells[*line_.list_column].text = item;
      keys_.push_back(key_of_record());
    }
  }

  std::uint64_t key_of_record() {
    id_.clear();
    bool has_part = line_.id_columns.empty();
    for (std::size_t i = 0; i < line_.id_columns.size(); ++i) {
      if (i > 0) {
        id_ += '\0';
      }
      const std::string_view part = line_.record[line_.id_columns[i]];
      id_ += part;
      has_part |= !part.empty();
    }
    if (!has_part) {
      misfit("has no id in " + headings_.name_of(line_.id_columns.front()));
    }
    if (!first_id_) {
      first_id_ = id_;
    }
    return events_.keys(id_);
  }

  TextSource lines_;
  Text opening_;
  LogFormat format_;
  const TraceOptions& options_;
  TraceEvents& events_;
  TraceHeadings headings_{format_.headings, std::bind_front(&LogReader::column_called, this),
                          format_.first_numbered};
  RowFields fields_{opening_, headings_, options_, events_};
  Records records_{opening_.content, separators::verbatim, lines_, trace_opening};
  std::optional<std::size_t> count_;
  Record whole_line_;
  LogLine line_;
  /// Those of the line at hand.
  std::vector<std::uint64_t> keys_;
  std::string id_;
  std::optional<std::string> first_id_;
  std::uint64_t requests_ = 0;
  Message note_on_ids_;
  PassedOver passed_;
};

}  // namespace

std::unique_ptr<TraceReader> log_reader(TextSource& lines, Text& opening,
                                        const TraceOptions& options, TraceEvents& events) {
  std::optional<LogFormat> format = log_format_for(opening, options);
  if (!format) {
    return nullptr;
  }
  return std::make_unique<LogReader>(std::move(lines), std::move(opening), std::move(*format),
                                     options, events);
}

}  // namespace cachechain
