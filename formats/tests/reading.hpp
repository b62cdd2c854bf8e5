#pragma once

#include "base/text.hpp"
#include "formats/matrix_file.hpp"
#include "formats/popularity_file.hpp"
#include "formats/topology_file.hpp"
#include "formats/trace_file.hpp"
#include "formats/workload_file.hpp"
#include "testing.hpp"

// Throughout, an expected value is the data that the file was written from.

namespace cachechain {

using Files = std::vector<std::string>;
/// Files, each with words that its refusal must have.
using Refusals = std::vector<std::pair<std::string, std::string>>;

inline Source file_of(const std::string& bytes, const std::string& name = "f") {
  return {name, std::make_shared<const std::string>(bytes)};
}

inline std::vector<double> weights_in(const std::string& bytes, const TableOptions& options = {},
                                      const std::optional<std::string>& column = {}) {
  Notes notes;
  const Popularity popularity = read_popularity(file_of(bytes), options, column, notes);
  std::vector<double> weights;
  weights.reserve(popularity.size());
  for (Content content = 0; content < popularity.size(); ++content) {
    weights.push_back(popularity.weight(content)->value());
  }
  return weights;
}

inline Matrix matrix_in(const std::string& bytes, const MatrixOptions& options = {},
                        const TableOptions& table = {}) {
  Notes notes;
  return read_matrix(file_of(bytes), table, options, notes);
}

inline Topology topology_in(const std::string& bytes, const TableOptions& options = {}) {
  Notes notes;
  return read_topology(file_of(bytes), options, false, notes);
}

inline std::vector<Content> requests_in(const std::string& bytes, const TraceOptions& options = {},
                                        const std::string& name = "f") {
  Notes notes;
  std::vector<Content> requests;
  const auto take = [&](std::span<const Content> batch) {
    requests.insert(requests.end(), batch.begin(), batch.end());
  };
  for_each_batch(*open_trace({file_of(bytes, name)}, options, notes), take);
  return requests;
}

/// As `workload_line` writes them.
inline std::string viewers_in(const std::string& bytes, const TableOptions& options = {}) {
  Notes notes;
  std::string lines;
  for (const Viewing& viewing : read_workload(file_of(bytes), options, notes)) {
    lines += workload_line(viewing);
  }
  return lines;
}

template <class Read>
void check_refusals(Read read, const Refusals& refusals) {
  for (const auto& [bytes, cause] : refusals) {
    CAPTURE(bytes);
    CHECK_THROWS_AS(read(bytes), BadInput);
    CHECK_THROWS_WITH(read(bytes), mentions(cause));
  }
}

/// From text whose letters are all in Latin-1.
inline std::string as_latin1(std::string_view utf8) {
  std::string bytes;
  for (std::size_t at = 0; at < utf8.size(); ++at) {
    const bool is_pair = (utf8[at] & 0x80) != 0;
    bytes += is_pair ? static_cast<char>(utf8[at] << 6 | (utf8[at + 1] & 0x3F)) : utf8[at];
    at += is_pair ? 1 : 0;
  }
  return bytes;
}

inline std::string as_utf16(std::string_view utf8, bool with_mark = true) {
  std::string bytes = with_mark ? "\xFF\xFE" : "";
  for (const char c : as_latin1(utf8)) {
    bytes += {c, '\0'};
  }
  return bytes;
}

inline std::string repeated(const std::string& text, std::size_t times) {
  return joined(std::vector(times, text), "");
}

}  // namespace cachechain
