#pragma once

#include <memory>
#include <string>
#include <vector>

#include "cachechain/markov/chain.hpp"
#include "cachechain/markov/settling.hpp"
#include "cachechain/validation/verify.hpp"
#include "markov/caches/walk.hpp"
#include "montecarlo/experiment.hpp"
#include "study/options/option_values.hpp"
#include "study/options/settings.hpp"

namespace cachechain {

/// Options whose values cannot change a system's first metric, and why.
struct Indifference {
  std::vector<std::string> options;
  Message reason;
};

/// How far a search must go, for requests without a catalogue: to a capacity and a timer that no
/// larger one would improve on.
struct DemandReach {
  double contents = 0;
  double bytes = 0;
  /// In the unit of the timers.
  double time_per_request = 1;
  double longest_time = 1;
};

/// One system with all its options resolved, as the verbs see it.
class Study {
 public:
  virtual ~Study() = default;

  /// The options that give this system again.
  virtual OptionValues scenario() const = 0;
  /// The system in a sentence or two.
  virtual std::string description() const = 0;

  virtual Solution solve(const SolveOptions& options) const = 0;
  virtual Experiment experiment(Engine engine) const = 0;
  virtual Verification verify(const VerifyOptions& options) const = 0;
  virtual ChainReport chain(const ChainOptions& options) const = 0;
  virtual Settling settling(double /*distance*/, const SolveOptions& /*options*/) const {
    throw Refused(
        format_message("{} is for caches and networks; simulate {} shows the proxy's warm-up",
                       Remedy{"settle"}, Remedy{"series"}));
  }
  virtual Walk walk() const {
    throw Refused("only parallel caches can be followed request by request");
  }
  virtual std::vector<Indifference> indifferences() const { return {}; }
  /// None for requests from a catalogue.
  virtual std::optional<DemandReach> reach() const { return std::nullopt; }
  /// Whether `solve` would answer with `--start all` added to these options.
  virtual bool can_list_starts(const SolveOptions& /*options*/) const { return false; }
  /// Adds to a finished simulation whatever else the system's options ask for.
  virtual void complete(Estimate& /*estimate*/) const {}

  /// What the user should know about how the input was read.
  Notes notes;
};

struct SystemKind {
  std::string name;
  Uses uses;
  std::string summary;
  OptionGroups options;
  std::unique_ptr<Study> (*study)(const Settings&) = nullptr;
  /// The metrics that `solve`, or a simulation, can give. It reads no file and does no work.
  std::vector<std::string> (*metrics)(const Settings&, bool simulated) = nullptr;
  /// Notes on the defaults that one option has brought in for others. They are no part of a result,
  /// whose scenario has every value.
  Notes (*defaults_taken)(const Settings&) = [](const Settings& /*settings*/) { return Notes(); };
};

/// The first is the default system.
const std::vector<SystemKind>& all_systems();

SystemKind caches_kind();
SystemKind vod_kind();
SystemKind network_kind();

template <class Kind>
std::unique_ptr<Study> make_study(const Settings& settings) {
  auto study = std::make_unique<Kind>(settings);
  const Notes spelling = settings.notes();
  study->notes.insert(study->notes.begin(), spelling.begin(), spelling.end());
  return study;
}

}  // namespace cachechain
