#pragma once

#include <functional>
#include <memory>
#include <stop_token>
#include <string_view>

#include "cachechain/study/scenario.hpp"

namespace cachechain {

/// The command's exit statuses.
enum class Status { done = 0, failed = 1, bad_input = 2, no_answer = 3 };

struct RunOptions {
  Progress progress;
  /// Once it asks, the call throws Stopped.
  std::stop_token stop;
  /// Work that needs more bytes is refused. The option "max-memory" overrides it.
  std::optional<double> max_memory;
  /// Told each note as it arises, by one thread at a time.
  std::function<void(std::string_view)> note;
};

class Answer;

/// What a verb gave. Each form is made when it is asked for, and copies share their data.
class Result {
 public:
  explicit Result(std::shared_ptr<const Answer> answer);

  /// Other than `done` where a check failed or was inconclusive, or a sweep has no good row.
  Status status() const;
  /// What the command would say on its error stream.
  const std::vector<std::string>& notes() const { return notes_; }
  /// As the command writes it with this `--format`.
  std::string text(std::string_view format = "table") const;
  /// What the CSV holds.
  Table table() const;
  /// One number of the JSON, as "/metrics/user_miss/value". Throws BadInput if there is none.
  double number(const std::string& pointer) const;
  /// Draws into a .svg, .png, .pdf or .gp file. The options are "metric", "title" and "plot-kind".
  void plot(const std::filesystem::path& file, const std::vector<Setting>& options = {}) const;

 private:
  std::shared_ptr<const Answer> answer_;
  std::vector<std::string> notes_;
};

/// The result was reached, but a file, plot or report that was asked for could not be made.
class Unfinished : public NoAnswer {
 public:
  Unfinished(const Message& cause, Result reached) : NoAnswer(cause), result(std::move(reached)) {}

  Result result;
};

/// Does what `cachechain VERB` does, for "solve", "simulate", "verify", "chain", "sweep", "audit",
/// "replay" and "fit". It prints nothing, and writes only the files that the options name.
Result run(std::string_view verb, const Scenario& scenario, const RunOptions& options = {});

}  // namespace cachechain
