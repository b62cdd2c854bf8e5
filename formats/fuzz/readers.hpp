#pragma once

#include <array>
#include <cmath>
#include <functional>

#include "cachechain/base/errors.hpp"
#include "cachechain/validation/replay.hpp"
#include "formats/answers_file.hpp"
#include "formats/exercise_file.hpp"
#include "formats/file_tree.hpp"
#include "formats/matrix_file.hpp"
#include "formats/model_file.hpp"
#include "formats/popularity_file.hpp"
#include "formats/roster_file.hpp"
#include "formats/scenario_file.hpp"
#include "formats/topology_file.hpp"
#include "formats/trace_file.hpp"
#include "formats/workload_file.hpp"

namespace cachechain {

inline void read_short_trace(const Source& source, const TraceOptions& options, Notes& notes) {
  std::size_t requests = 0;
  const std::unique_ptr<TraceSource> trace = open_trace({source, source}, options, notes);
  Replay replay({.policies = {"arc"}, .capacities = {3}});
  for (RequestBatch batch = trace->next(); batch.size() > 0; batch = trace->next()) {
    if (requests += batch.size(); requests > 100'000) {
      throw Refused("a count or a range asks for more requests than are worth making");
    }
    replay.add_batch(batch);
  }
}

/// Every column that a log can have, found by its heading. The file is read twice over, so the
/// clock has no limit on stepping back.
inline TraceOptions with_details(TraceFormat format, std::size_t choice) {
  return {.format = format,
          .sizes = {.is_needed = choice % 3 != 0},
          .times = {.is_needed = true},
          .operations = {.is_needed = choice % 5 != 0},
          .ttl_column = choice % 7 == 0 ? std::optional("ttl") : std::nullopt,
          .clock = {.slack = choice % 11 == 0 ? 60 : HUGE_VAL},
          .skip_bad_lines = choice % 2 == 0};
}

inline void read_class(const Source& source, const QuestionLabels& questions) {
  if (is_file_tree(source)) {
    for_each_file(source, [](const TreeFile& file) { file.read(); });
  } else if (!read_class_answers(source, {}, questions)) {
    throw BadInput("these are not a class's answers");
  }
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
  const auto any_format = static_cast<TraceFormat>(choice % trace_format_names().size());
  const bool odd = choice % 2 == 1;
  const QuestionLabels questions{"1a", "1b", "1c", "2a", "2b"};
  const std::array<std::function<void()>, 24> readers{
      [&] { read_popularity(source, {}, {}, notes); },
      [&] { read_popularity(source, chosen, odd ? "2" : "weight", notes); },
      [&] { describe_chain(read_matrix(source, {}, {}, notes)); },
      [&] { read_matrix(source, chosen, {odd, true}, notes); },
      [&] { VodSystem(Proxy(), read_workload(source, {}, notes)); },
      [&] { read_workload(source, chosen, notes); },
      [&] { read_topology(source, {}, true, notes); },
      [&] { read_topology(source, chosen, odd, notes); },
      [&] { read_scenario(source, notes); },
      [&] { read_model(source); },
      [&] { read_answers(source, {}, questions, notes); },
      [&] { read_answers(source, chosen, {"1a", "1b"}, notes); },
      [&] { read_class(source, questions); },
      [&] { read_exercise(source, notes); },
      [&] { read_roster(source, {}, {}, notes); },
      [&] { read_roster(source, chosen, odd ? "2" : "id", notes); },
      [&] { read_short_trace(source, {}, notes); },
      [&] { read_short_trace(source, {.id_column = odd ? "2" : "id,1"}, notes); },
      [&] { read_short_trace(source, {.table = chosen, .count_column = "2"}, notes); },
      [&] { read_short_trace(source, with_details(TraceFormat::automatic, choice), notes); },
      [&] { read_short_trace(source, with_details(TraceFormat::twitter, choice), notes); },
      [&] {
        read_short_trace(source, with_details(TraceFormat::redis_monitor, 3 * choice), notes);
      },
      [&] { read_short_trace(source, {.format = any_format, .skip_bad_lines = odd}, notes); },
      [&] {
        read_short_trace(source, {.blocks = {{"1", "2", 1 + choice % 9}}, .skip_bad_lines = odd},
                         notes);
      }};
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
