#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cachechain/validation/cache_audit.hpp"
#include "formats/trace_file.hpp"

namespace cachechain {

/// Somebody's program, as a command with placeholders.
struct Program {
  std::vector<std::string> words;
  /// A regular expression whose first group, or whole match, is the answer.
  std::optional<std::string> pattern;
  TraceFormat trace_format = TraceFormat::text;
  double time_limit = 20;

  bool has(const std::string& placeholder) const;
};

/// Runs the program once for each call. Traces go to `folder`. Throws BadInput at once for a
/// misspelt placeholder or a faulty pattern.
Simulator simulator_for(const Program& program, const std::filesystem::path& folder);

/// The same for a cache, which gets its requests as its input.
ServeStream stream_server_for(const Program& program, const CacheAuditOptions& claim,
                              const std::filesystem::path& folder);

/// One of the formats that `trace_bytes` writes.
TraceFormat written_format_named(const std::string& name);
/// A file of requests, each of size 1. Only as text may the ids be sparse.
std::string trace_bytes(std::span<const std::uint64_t> ids, TraceFormat format);
/// As "30 get 7 100": the time, the operation, the id and the size.
std::string line_of(const StreamEvent& event);
std::string stream_text(std::span<const StreamEvent> events);
std::string trace_file_name(const std::string& stem, TraceFormat format);

/// The last number in a text, with "31%" as 0.31; none if there is none or that is nan or inf.
std::optional<Reading> last_number_in(std::string_view text);

}  // namespace cachechain
