#include "formats/trace_file.hpp"

#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "src/bytes/pieces.hpp"
#include "src/trace/trace_forms.hpp"

namespace cachechain {
namespace {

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

class TraceInFiles final : public TraceSource {
 public:
  TraceInFiles(std::vector<Source> sources, TraceOptions options, Notes& notes)
      : sources_(std::move(sources)), options_(std::move(options)), notes_(notes) {
    // A missing file is refused now, and not after the others have been replayed.
    for (const Source& source : std::span(sources_).subspan(1)) {
      if (!source.is_pipe()) {
        stored_bytes(source);
      }
    }
    open_next();
  }

  RequestBatch next() override {
    while (reader_ && !reader_->read()) {
      events_.settle();
      std::exchange(reader_, nullptr)->report(notes_);
      open_next();
      if (!reader_) {
        events_.report(notes_);
      }
    }
    const RequestBatch batch = events_.take();
    rows_ += batch.size();
    if (batch.size() == 0 && rows_ > 3 && rows_ == events_.distinct()) {
      add_once(notes_, sources_.back().short_name() +
                           ": no id comes twice, so nothing can hit; check that the right column "
                           "was read as the ids.");
    }
    if (events_.distinct() == 0) {
      throw BadInput(sources_.front().name() + " holds no requests");
    }
    return batch;
  }

  std::size_t distinct() const override { return events_.distinct(); }

 private:
  /// Shows the progress through one file.
  struct Reading {
    explicit Reading(const Source& source) : task(source.reading()) {}

    Task task;
  };

  /// Passes over files that are blank.
  void open_next() {
    while (!reader_ && opened_ < sources_.size()) {
      const Source& source = sources_[opened_++];
      reading_.emplace(source);
      reader_ = reader_for(source);
      if (!reader_) {
        notes_.emplace_back(source.short_name() + " is empty.");
      }
    }
  }

  std::unique_ptr<TraceReader> reader_for(const Source& source) {
    Pieces bytes = unpacked_bytes(source);
    if (auto binary = binary_trace_reader(bytes, source, options_, events_)) {
      require_one_kind(source, true);
      return binary;
    }
    TextSource lines(std::move(bytes), source.name(), Tidying::labels,
                     "nor do its bytes make sense as oracleGeneral records, whose times are in "
                     "order and whose next accesses lie ahead; name a binary format as in " +
                         Remedy{"trace-format", "oracleGeneral"});
    Text opening = opening_of(lines, source);
    if (trimmed(opening.content).empty() && opening.whole) {
      return nullptr;
    }
    require_one_kind(source, false);
    if (auto log = log_reader(lines, opening, options_, events_)) {
      return log;
    }
    return table_trace_reader(std::move(lines), std::move(opening), options_, events_);
  }

  /// An id in a text is a text, and so is never the same as a number in a record.
  void require_one_kind(const Source& source, bool is_binary) {
    if (is_binary_.value_or(is_binary) != is_binary) {
      throw BadInput(source.name() +
                     ": the files of one trace must all be text, or all be binary records");
    }
    is_binary_ = is_binary;
  }

  std::vector<Source> sources_;
  TraceOptions options_;
  Notes& notes_;
  TraceEvents events_{options_};
  std::size_t opened_ = 0;
  std::uint64_t rows_ = 0;
  std::optional<bool> is_binary_;
  std::optional<Reading> reading_;
  /// Null once the trace has ended.
  std::unique_ptr<TraceReader> reader_;
};

}  // namespace

const std::vector<std::string>& trace_format_names() {
  static const std::vector<std::string> names{
      "auto", "text",  "csv",     "oracleGeneral", "clf",
      "w3c",  "jsonl", "twitter", "redis-monitor", "oracleGeneralOpNS",
      "lcs",  "u32le", "u32be",   "u64le",         "u64be"};
  return names;
}

TraceFormat trace_format_named(const std::string& name) {
  std::vector<std::string> names = trace_format_names();
  std::ranges::transform(names, names.begin(), lower_case);
  return static_cast<TraceFormat>(
      choose("trace format", lower_case(name) == "txt" ? "text" : name, names));
}

std::unique_ptr<TraceSource> open_trace(std::vector<Source> sources, const TraceOptions& options,
                                        Notes& notes) {
  return std::make_unique<TraceInFiles>(std::move(sources), options, notes);
}

}  // namespace cachechain
