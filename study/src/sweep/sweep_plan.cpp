#include "src/sweep/sweep_plan.hpp"

#include <fmt/format.h>

#include <boost/crc.hpp>
#include <set>

#include "base/memory_limit.hpp"
#include "base/task.hpp"
#include "formats/output/json.hpp"
#include "montecarlo/runner.hpp"
#include "src/verbs/alternatives.hpp"
#include "study/options/common_options.hpp"

namespace cachechain {
namespace {

// The id depends on the contents of input files, not on their paths. So a sweep can be moved, but
// not resumed on changed input.
std::string identity_of(const OptionValues& scenario, const Variations& variations,
                        InputFiles& files) {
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
  for (const auto& [name, value] : scenario) {
    const OptionValues::Items items = items_of(value);
    const bool names_inputs =
        !items.empty() && std::ranges::all_of(items, [&](const OptionValues::Item& item) {
          const auto* text = std::get_if<std::string>(&item);
          return text != nullptr && paths.contains(*text);
        });
    sorted[name] = names_inputs ? "" : json_line(json_of(value));
  }
  add(json_line(sorted));
  // The letter keeps spreadsheets from taking it for a number.
  return fmt::format("s{:016x}", sum.checksum());
}

}  // namespace

SweepPlan::SweepPlan(const Invocation& invocation, bool keeps_results)
    : invocation_(invocation),
      variations_(invocation.settings, variable_options(invocation)),
      keeps_results_(keeps_results),
      scenario_(given_scenario(invocation, invocation.settings)) {
  const Settings& settings = invocation.settings;
  if (!variations_.any()) {
    throw BadInput(format_message("a sweep needs something to vary; add {}, as in {}",
                                  Remedy{"vary"}, Remedy{"vary", "delivery=0.1:1:0.1"}));
  }
  for (const char* name : {"log-events", "per-content", "series", "measure", "write-workload",
                           "write-trace", "draw"}) {
    if (settings.has(name)) {
      settings.refuse(
          name, "a sweep writes one row for each point, and has no place for this option's output");
    }
  }
  // A bad option that all points share is refused once here, instead of in every row.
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

Entry SweepPlan::entry_at(std::uint64_t point, const Settings& settings) const {
  const std::unique_ptr<Study> study = invocation_.system->study(settings);
  OptionValues of_verb;
  const auto entry_for = [&](const auto& result) {
    Json whole;
    if (keeps_results_) {
      OptionValues scenario = study->scenario();
      scenario.update(of_verb);
      whole = result_json(scenario, with_notes(json_of(result), study->notes));
    }
    return entry_of(point, row_of(result, study->notes), whole);
  };
  if (verb_ == "solve") {
    const SolveOptions options = solve_options(settings);
    record(options, of_verb);
    return entry_for(study->solve(options));
  }
  if (verb_ == "simulate") {
    const SimulationOptions options = simulation_options(settings);
    const Estimate estimate = run_experiment(study->experiment(options.engine), options);
    record(estimate, of_verb);
    return entry_for(estimate);
  }
  VerifyOptions options = verify_options(settings);
  options.false_alarm /= variations_.size();
  const Verification verification = study->verify(options);
  record(options, verification, of_verb);
  return entry_for(verification);
}

std::optional<Entry> SweepPlan::run(std::uint64_t point, std::size_t threads,
                                    double memory_share) const {
  const InCall call(this_call_with(&CallContext::memory_share, memory_share));
  Settings settings = variations_.settings_at(point).without("plot");
  settings.set("threads", std::to_string(threads));
  const auto failure = [&](Row::Status status, const Message& reason) {
    if (is_stopping()) {
      throw;
    }
    Json whole;
    if (keeps_results_) {
      whole = result_json(given_scenario(invocation_, settings),
                          {{"status", name_of(status)}, {"reason", reason.text()}});
    }
    return entry_of(point, {.status = status, .reason = reason}, whole);
  };
  Entry entry;
  try {
    entry = entry_at(point, settings);
  } catch (const BadInput& problem) {
    entry = failure(Row::Status::refused, problem.message());
  } catch (const std::bad_alloc&) {
    entry = failure(Row::Status::refused, "out of memory");
  } catch (const NeedsAllMemory&) {
    return std::nullopt;
  } catch (const std::exception& problem) {
    entry = failure(Row::Status::no_answer, message_of(problem));
  }
  remember_messages(entry.row);
  return entry;
}

void SweepPlan::remember_messages(const Row& row) const {
  // Only the first few are ever shown.
  constexpr std::size_t most_remembered = 40;
  const std::scoped_lock lock(said_->mutex);
  for (const Message& message : {row.reason, row.notes}) {
    if (!message.empty() && said_->messages.size() < most_remembered) {
      add_once(said_->messages, message);
    }
  }
}

Message SweepPlan::as_first_said(const Message& stored) const {
  const std::scoped_lock lock(said_->mutex);
  const auto found = std::ranges::find(said_->messages, stored);
  return found != said_->messages.end() ? *found : stored;
}

}  // namespace cachechain
