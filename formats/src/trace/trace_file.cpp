#include "formats/trace_file.hpp"

#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "src/bytes/pieces.hpp"
#include "src/trace/trace_forms.hpp"

namespace cachechain {

TraceFormat trace_format_named(const std::string& name) {
  return static_cast<TraceFormat>(choose("trace format", lower_case(name) == "txt" ? "text" : name,
                                         {"auto", "text", "csv", "oraclegeneral"}));
}

std::size_t read_trace(const Source& source, const TraceOptions& options, const TakeRequests& take,
                       Notes& notes) {
  const Task task = source.reading();
  Pieces bytes = unpacked_bytes(source);
  const std::string opening = peek(bytes);
  if (is_oracle_general_op_ns(opening)) {
    throw BadInput(source.name() +
                   " has oracleGeneralOpNS records of 27 bytes, which cannot be read yet; convert "
                   "it to oracleGeneral or CSV");
  }
  const bool has_records = is_oracle_general(opening);
  IdNumbering ids(take);
  if (options.format == TraceFormat::oracle_general ||
      (options.format == TraceFormat::automatic && has_records)) {
    if (options.count_column) {
      throw BadInput(source.name() + " has oracleGeneral records, and so no " +
                     Remedy{"count-column"});
    }
    read_oracle_general(bytes, source, ids, notes);
    if (!has_records) {
      notes.push_back(source.short_name() +
                      ": its times are out of order, or its sizes or next accesses make no sense; "
                      "check that these are oracleGeneral records.");
    }
  } else {
    TextSource lines(std::move(bytes), source.name(), Tidying::labels,
                     "nor do its bytes make sense as oracleGeneral records, whose times are in "
                     "order and whose next accesses lie ahead; if it is one, add " +
                         Remedy{"trace-format", "oracleGeneral"});
    read_text_trace(lines, source, options, ids, notes);
  }
  ids.finish();
  if (ids.distinct() == 0) {
    throw BadInput(source.name() + " holds no requests");
  }
  return ids.distinct();
}

}  // namespace cachechain
