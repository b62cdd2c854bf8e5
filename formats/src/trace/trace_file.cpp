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
  // A trace that was converted to text may have kept the name.
  const bool is_named_so =
      lower_case(source.path.filename().string()).find("oraclegeneral") != std::string::npos &&
      opening.find('\0') != std::string::npos;
  IdNumbering ids(take);
  if (options.format == TraceFormat::oracle_general ||
      (options.format == TraceFormat::automatic && (is_named_so || is_oracle_general(opening)))) {
    if (options.count_column) {
      throw BadInput(source.name() + " has oracleGeneral records, and so no --count-column");
    }
    read_oracle_general(bytes, source, ids, notes);
  } else {
    TextSource lines(std::move(bytes), source.name(), Tidying::labels,
                     "nor do its bytes make sense as oracleGeneral records, whose times are in "
                     "order and whose next accesses lie ahead; if it is one, add --trace-format "
                     "oracleGeneral");
    read_text_trace(lines, source, options, ids, notes);
  }
  ids.finish();
  if (ids.distinct() == 0) {
    throw BadInput(source.name() + " holds no requests");
  }
  return ids.distinct();
}

}  // namespace cachechain
