#include "formats/trace_file.hpp"

#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "src/bytes/pieces.hpp"
#include "src/trace/trace_forms.hpp"

namespace cachechain {
namespace {

class TraceInFile final : public TraceSource {
 public:
  TraceInFile(const Source& source, const TraceOptions& options, Notes& notes)
      : source_(source), notes_(notes), task_(source.reading()) {
    Pieces bytes = unpacked_bytes(source);
    const std::string opening = peek(bytes);
    if (is_oracle_general_op_ns(opening)) {
      throw BadInput(
          source.name() +
          " has oracleGeneralOpNS records of 27 bytes, which cannot be read yet; convert "
          "it to oracleGeneral or CSV");
    }
    const bool has_records = is_oracle_general(opening);
    if (options.format == TraceFormat::oracle_general ||
        (options.format == TraceFormat::automatic && has_records)) {
      if (options.count_column) {
        throw BadInput(source.name() + " has oracleGeneral records, and so no " +
                       Remedy{"count-column"});
      }
      reader_ = oracle_general_reader(std::move(bytes), source);
      is_doubtful_ = !has_records;
    } else {
      reader_ = text_trace_reader(
          TextSource(std::move(bytes), source.name(), Tidying::labels,
                     "nor do its bytes make sense as oracleGeneral records, whose times are in "
                     "order and whose next accesses lie ahead; if it is one, add " +
                         Remedy{"trace-format", "oracleGeneral"}),
          source, options);
    }
  }

  RequestBatch next() override {
    const bool has_more = reader_ && reader_->read(ids_);
    const std::span<const Content> contents = ids_.take();
    if (reader_ && !has_more) {
      std::exchange(reader_, nullptr)->report(ids_.distinct(), notes_);
      if (is_doubtful_) {
        notes_.emplace_back(
            source_.short_name() +
            ": its times are out of order, or its sizes or next accesses make no sense; "
            "check that these are oracleGeneral records.");
      }
    }
    if (ids_.distinct() == 0) {
      throw BadInput(source_.name() + " holds no requests");
    }
    return {contents};
  }

  std::size_t distinct() const override { return ids_.distinct(); }

 private:
  Source source_;
  Notes& notes_;
  Task task_;
  /// Null once the trace has ended.
  std::unique_ptr<IdReader> reader_;
  /// The user says that it has oracleGeneral records, but its bytes do not look so.
  bool is_doubtful_ = false;
  IdNumbering ids_;
};

}  // namespace

TraceFormat trace_format_named(const std::string& name) {
  return static_cast<TraceFormat>(choose("trace format", lower_case(name) == "txt" ? "text" : name,
                                         {"auto", "text", "csv", "oraclegeneral"}));
}

std::unique_ptr<TraceSource> open_trace(const Source& source, const TraceOptions& options,
                                        Notes& notes) {
  return std::make_unique<TraceInFile>(source, options, notes);
}

}  // namespace cachechain
