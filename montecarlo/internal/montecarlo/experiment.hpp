#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "base/messages.hpp"
#include "base/task.hpp"
#include "cachechain/montecarlo/estimate.hpp"
#include "models/cache_state.hpp"

namespace cachechain {

/// The limit on the requests of one simulation, over all its replications.
constexpr double most_requests = 1e13;

struct Effort {
  std::uint64_t warmup = 0;
  std::uint64_t requests = 0;
  std::uint64_t replications = 0;
};

/// What a replication is told.
struct RunOrder {
  std::uint64_t seed = 0;
  std::uint64_t warmup = 0;
  std::uint64_t requests = 0;
  bool keep_end_state = false;

  /// Counts the requests of so many replications side by side, each of which is a step of the
  /// runner's task.
  Pace pace(double replications = 1) const {
    return Pace(replications / (1.0 * warmup + requests));
  }
};

/// What a replication reports.
struct Replication {
  /// In the order of the experiment's metrics; NaN where nothing was there to measure.
  std::vector<double> values;
  std::vector<std::uint64_t> counts;
  /// Numbers for the experiment's tables, which are averaged over the replications.
  std::vector<double> details;
  Snapshot end_state;
  /// Some cache was still filling when measuring began.
  bool cold = false;
  /// By how much some miss ratios were higher in the second half of the measured requests than in
  /// the stretch before, which starts halfway through the warm-up. A short run after a long warm-up
  /// would hide a slow drift by itself. Needed only where the experiment's warm-up is a guess.
  std::vector<double> drifts;
  /// Where there are sizes. The runner sets the value of `byte_miss` from those of all
  /// replications.
  double bytes_requested = 0;
  double bytes_missed = 0;
};

struct Measure {
  enum class Kind {
    proportion,  ///< Of trials that succeed.
    events,      ///< Per trial, of which there may be several.
    amount,      ///< A time or a length, judged relative to its size.
  };

  std::string name;
  Kind kind = Kind::proportion;
  /// The place among the counts of the number of trials.
  std::size_t trials = 0;
  /// Replaces `Experiment::clump` for a metric that counts other trials than requests.
  std::optional<double> clump;
};

/// All that the runner needs from a system and an engine.
struct Experiment {
  std::string engine;
  std::vector<Measure> metrics;
  std::vector<std::string> counts;
  Effort usual;
  /// The warm-up that the system calls for, which `usual` may cut short to stay affordable.
  double needed_warmup = 0;
  /// `needed_warmup` is not a proven bound, so the runs are watched for drift.
  bool warmup_is_guess = false;
  /// If set, a run that is asked to be short gets a warm-up no longer than itself, but at least
  /// this.
  std::optional<std::uint64_t> least_warmup;
  /// Rare events come in bursts, here called clumps. This is a generous guess at their size.
  double clump = 8;
  bool may_split_into_classes = false;
  /// Whether a replication can report the state that it ends in.
  bool has_end_state = true;
  /// Why the options cannot set a run's length; empty if they can.
  Message fixed_length;
  /// False if every replication would give the same numbers.
  bool random = true;
  /// Memory for one call of `run`, and the replications that such a call can do side by side.
  double bytes = 0;
  std::size_t lanes = 1;
  /// Does the replications numbered from `first`. Called from several threads at once.
  std::function<void(const RunOrder&, std::uint64_t first, std::span<Replication>)> run;
  std::function<Named<Table>(const std::vector<double>& mean_details)> tabulate;
  Notes notes;
  /// What the replications share for as long as the experiment lasts.
  std::vector<std::shared_ptr<void>> kept;
  /// If set, longer runs than usual get fewer replications, so as to stay near this many requests.
  std::optional<double> affordable_requests;
  /// For a recorded trace: its requests, which the warm-up and the measured part must share.
  std::optional<std::uint64_t> recorded_requests;
  std::optional<TraceGap> trace_gap;

  bool never_settles() const { return warmup_is_guess && needed_warmup > most_requests; }

  /// Sets `run` from a function that does one replication.
  void run_singly(std::function<Replication(const RunOrder&, std::uint64_t)> one) {
    run = [one = std::move(one)](const RunOrder& order, std::uint64_t first,
                                 std::span<Replication> out) { out.front() = one(order, first); };
  }
};

/// About a second's effort for a small system, and fewer replications for a large one. `cost` is
/// the work of one request, where 1 is a request to one cache.
Effort usual_effort(double warmup, double requests, double cost, bool may_split_into_classes);
/// For runs whose warm-up is most of their work: as few as give an interval of about ±0.0005, and
/// can show that they have settled.
Effort needed_effort(double warmup, bool may_split_into_classes);

}  // namespace cachechain
