#pragma once

#include "formats/text_source.hpp"
#include "src/trace/id_numbering.hpp"

namespace cachechain {

/// Whether the first bytes make sense as oracleGeneral records.
bool is_oracle_general(std::string_view opening);
/// Whether they make sense only as the records of 27 bytes that also hold an operation and a
/// namespace.
bool is_oracle_general_op_ns(std::string_view opening);

// Each adds the requests to `ids`, and says what it read.
void read_oracle_general(const Pieces& bytes, const Source& source, IdNumbering& ids, Notes& notes);
void read_text_trace(TextSource& lines, const Source& source, const TraceOptions& options,
                     IdNumbering& ids, Notes& notes);

}  // namespace cachechain
