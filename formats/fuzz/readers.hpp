#pragma once

#include <array>
#include <functional>

#include "cachechain/base/errors.hpp"
#include "formats/answers_file.hpp"
#include "formats/matrix_file.hpp"
#include "formats/popularity_file.hpp"
#include "formats/roster_file.hpp"
#include "formats/scenario_file.hpp"
#include "formats/topology_file.hpp"
#include "formats/trace_file.hpp"
#include "formats/workload_file.hpp"

namespace cachechain {

inline void read_short_trace(const Source& source, const TraceOptions& options, Notes& notes) {
  std::size_t requests = 0;
  const auto take = [&](std::span<const Content> batch) {
    if (requests += batch.size(); requests > 100'000) {
      throw Refused("a count column asks for more requests than are worth making");
    }
  };
  for_each_batch(*open_trace(source, options, notes), take);
}

/// Gives the bytes to every reader of users' files, and returns how many accept them. A reader may
/// refuse, but any other exception escapes, and is a fault.
inline int try_every_reader(const std::string& bytes) {
  const Source source{"f", std::make_shared<const std::string>(bytes)};
  Notes notes;
  // The length chooses the options, so that a fuzzer reaches them all.
  const std::size_t choice = bytes.size();
  const TableOptions chosen{
      std::array<std::optional<char>, 5>{{{}, ',', ' ', '\t', '\n'}}.at(choice % 5),
      std::array<std::optional<char>, 3>{{{}, '.', ','}}.at(choice / 5 % 3),
      std::array<std::optional<bool>, 3>{{{}, true, false}}.at(choice / 15 % 3)};
  const bool odd = choice % 2 == 1;
  const std::array<std::function<void()>, 16> readers{
      [&] { read_popularity(source, {}, {}, notes); },
      [&] { read_popularity(source, chosen, odd ? "2" : "weight", notes); },
      [&] { describe_chain(read_matrix(source, {}, {}, notes)); },
      [&] { read_matrix(source, chosen, {odd, true}, notes); },
      [&] { VodSystem(Proxy(), read_workload(source, {}, notes)); },
      [&] { read_workload(source, chosen, notes); },
      [&] { read_topology(source, {}, true, notes); },
      [&] { read_topology(source, chosen, odd, notes); },
      [&] { read_scenario(source, notes); },
      [&] { read_answers(source, {}, notes); },
      [&] { read_answers(source, chosen, notes); },
      [&] { read_roster(source, {}, {}, notes); },
      [&] { read_roster(source, chosen, odd ? "2" : "id", notes); },
      [&] { read_short_trace(source, {}, notes); },
      [&] { read_short_trace(source, {.id_column = odd ? "2" : "id,1"}, notes); },
      [&] { read_short_trace(source, {.table = chosen, .count_column = "2"}, notes); }};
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
