#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <functional>

#include "cachechain/models/errors.hpp"
#include "cli/src/input/answers_file.hpp"
#include "cli/src/input/matrix_file.hpp"
#include "cli/src/input/popularity_input.hpp"
#include "cli/src/input/text_file.hpp"
#include "cli/src/input/topology_file.hpp"
#include "cli/src/input/trace_reader.hpp"
#include "cli/src/input/workload_file.hpp"
#include "cli/src/options/scenario_file.hpp"

namespace cachechain {

inline void read_as_trace(const std::string& bytes, const TraceLayout& layout) {
  static const int file = memfd_create("trace", 0);
  if (ftruncate(file, 0) == 0 && pwrite(file, bytes.data(), bytes.size(), 0) == std::ssize(bytes)) {
    read_trace("/proc/self/fd/" + std::to_string(file), layout,
               [](std::span<const Content> /*batch*/) {});
  }
}

/// Gives the bytes to every reader of users' files, and returns how many accept them. A reader may
/// refuse, but any other exception escapes, and is a fault.
inline int try_every_reader(const std::string& bytes) {
  std::vector<std::string> notes;
  const auto text = [&] { return decode_text(bytes, "f"); };
  const std::array<std::function<void()>, 8> readers{
      [&] { Popularity::weighted(parse_weights(text(), "f", notes)); },
      [&] { describe_chain(parse_matrix(text(), "f", notes)); },
      [&] { VodSystem(Proxy(), parse_workload(text(), "f", notes)); },
      [&] { parse_topology(text(), "f", notes); },
      [&] { parse_scenario(text(), "f"); },
      [&] { parse_answers(text(), "f", notes); },
      [&] { read_as_trace(bytes, {}); },
      [&] { read_as_trace(bytes, {.id_column = "2"}); }};
  int accepted = 0;
  for (const auto& read : readers) {
    try {
      read();
      ++accepted;
    } catch (const BadInput&) {
    } catch (const NoAnswer&) {
    }
  }
  return accepted;
}

}  // namespace cachechain
