#include "src/sweep/sweep_plan.hpp"

#include <fmt/format.h>

#include <boost/crc.hpp>
#include <set>

#include "base/memory_limit.hpp"
#include "base/task.hpp"
#include "montecarlo/runner.hpp"
#include "src/sweep/row.hpp"
#include "src/verbs/alternatives.hpp"
#include "study/options/common_options.hpp"

namespace cachechain {
namespace {

// Files count by their contents, so that a sweep can be moved but not resumed on changed input.
std::string identity_of(const Json& scenario, const Variations& variations, InputFiles& files) {
  boost::crc_optimal<64, 0x42F0E1EBA9EA3693> sum;
  const auto add = [&](std::string_view bytes) { sum.process_bytes(bytes.data(), bytes.size()); };
  std::set<std::string> paths;
  for (const std::filesystem::path& path : variations.input_files()) {
    const Source source = files.source(path);
    const Task task = source.reading();
    std::string piece;
    for (const Pieces more = stored_bytes(source); more(piece); piece.clear()) {
      add(piece);
    }
    paths.insert(source.bytes ? path.string() : std::filesystem::canonical(path).string());
  }
  std::map<std::string, std::string> sorted;
  for (const auto& [key, value] : scenario.items()) {
    sorted[key] = value.is_string() && paths.contains(value) ? "" : json_line(value);
  }
  add(json_line(sorted));
  // The letter keeps spreadsheets from taking it for a number.
  return fmt::format("s{:016x}", sum.checksum());
}

}  // namespace

SweepPlan::SweepPlan(const Invocation& invocation, bool keeps_results)
    : system_(*invocation.system),
      variations_(invocation.settings, variable_options(invocation)),
      keeps_results_(keeps_results),
      scenario_(given_scenario(*invocation.system, invocation.settings)) {
  const Settings& settings = invocation.settings;
  if (!variations_.any()) {
    throw BadInput("a sweep needs something to vary; add --vary, as in --vary delivery=0.1:1:0.1");
  }
  for (const char* name :
       {"log-events", "per-content", "series", "measure", "write-workload", "draw"}) {
    if (settings.has(name)) {
      settings.refuse(name, "a sweep writes one row for each point, and has no place for this");
    }
  }
  // A fault in what all points share is the user's to mend, not a thousand refused rows.
  verify_options(settings.without("precision"));
  const std::vector<std::string> verbs{"solve", "simulate", "verify"};
  scenario_["run"] = verb_ = verbs[settings.choice("run", verbs)];
  check_metrics(invocation, variations_, verb_ != "solve");
  scenario_["seed"] = std::to_string(settings.count("seed").value_or(1));
  id_ = identity_of(scenario_, variations_, settings.files());
  if (settings.has("shard")) {
    settings.parsed("shard", [&](const std::string& text) {
      const std::vector<std::string> parts = split(text, '/');
      if (parts.size() != 2) {
        throw BadInput(in_quotes(text) + " must be I/N, as in 3/8");
      }
      shards_ = parse_count(parts[1], 1, Variations::most_points);
      // Job arrays count from 0 or from 1, so shard 0 is shard N.
      return shard_ = (parse_count(parts[0], 0, shards_) + shards_ - 1) % shards_;
    });
  }
}

Json SweepPlan::result_at(const Settings& settings) const {
  const std::unique_ptr<Study> study = system_.study(settings);
  Json scenario = study->scenario();
  Json body;
  if (verb_ == "solve") {
    const SolveOptions options = solve_options(settings);
    body = json_of(study->solve(options));
    record(options, scenario);
  } else if (verb_ == "simulate") {
    const SimulationOptions options = simulation_options(settings);
    const Estimate estimate = run_experiment(study->experiment(options.engine), options);
    body = json_of(estimate);
    record(estimate, scenario);
  } else {
    VerifyOptions options = verify_options(settings);
    options.false_alarm /= variations_.size();
    const Verification verification = study->verify(options);
    body = json_of(verification);
    record(options, verification, scenario);
  }
  return result_json(std::move(scenario), with_notes(std::move(body), study->notes));
}

std::optional<Json> SweepPlan::run(std::uint64_t point, std::size_t threads,
                                   double memory_share) const {
  const InCall call(this_call_with(&CallContext::memory_share, memory_share));
  Settings settings = variations_.settings_at(point).without("plot");
  settings.set("threads", std::to_string(threads));
  Json result;
  const auto failure = [&](const char* status, const char* reason) {
    if (is_stopping()) {
      throw;
    }
    return result_json(given_scenario(system_, settings), {{"status", status}, {"reason", reason}});
  };
  try {
    result = result_at(settings);
  } catch (const BadInput& problem) {
    result = failure("refused", problem.what());
  } catch (const std::bad_alloc&) {
    result = failure("refused", "out of memory");
  } catch (const NeedsAllMemory&) {
    return std::nullopt;
  } catch (const std::exception& problem) {
    result = failure("no answer", problem.what());
  }
  Json entry{{"point", point + 1}, {"row", row_of(result)}};
  if (keeps_results_) {
    entry.update(result);
  }
  return entry;
}

}  // namespace cachechain
