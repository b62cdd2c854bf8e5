#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "cachechain/markov/solution.hpp"
#include "cachechain/models/cache_system.hpp"
#include "cachechain/models/network_system.hpp"
#include "cachechain/models/vod_system.hpp"
#include "models/cache_state.hpp"

namespace cachechain {

/// Where one run of a simulator has ended up, as the exact side sees it.
struct Fate {
  enum class Kind {
    settled,     ///< In a closed class.
    transient,   ///< Not yet in one.
    impossible,  ///< In a state that the start cannot lead to.
  };

  Kind kind = Kind::settled;
  /// The long run from there, where it differs from the solution's.
  Named<Value> metrics;
  /// Its place in the solution's `classes`; none where those are too many to list.
  std::optional<std::size_t> closed_class;
};

/// Whether another start would change the answer. A system takes the greatest value of its parts.
enum class OnStart { independent, unknown, dependent };

inline OnStart on_start_of(const Solution& solution) {
  if (!solution.depends_on_start) {
    return OnStart::unknown;
  }
  return *solution.depends_on_start ? OnStart::dependent : OnStart::independent;
}

/// An exact answer with what `verify` needs to judge runs that end in different classes.
struct Reference {
  Solution solution;
  /// Tells a run's fate from its last state. Empty if every run has the same long-run values.
  std::function<Fate(const Snapshot&)> fate_of;
  /// The methods set this, and `reference_for` copies it into the solution.
  OnStart on_start = OnStart::unknown;

  /// For a chain that holds every start: if no two classes differed, the start does not matter.
  void note_every_start_tried() {
    if (on_start == OnStart::unknown) {
      on_start = OnStart::independent;
    }
  }

  /// Applies `change` to the solution's metrics, to each class's, and to each fate's. A list of
  /// metrics that is empty stays so.
  void change_metrics(const std::function<void(Named<Value>&)>& change) {
    const auto unless_empty = [change](Named<Value>& metrics) {
      if (!metrics.empty()) {
        change(metrics);
      }
    };
    unless_empty(solution.metrics);
    for (ClosedClass& closed : solution.classes) {
      unless_empty(closed.metrics);
    }
    if (fate_of) {
      fate_of = [unchanged = fate_of, unless_empty](const Snapshot& snapshot) {
        Fate fate = unchanged(snapshot);
        unless_empty(fate.metrics);
        return fate;
      };
    }
  }
};

/// As `solve`, but with `fate_of` beside the solution.
Reference reference_for(const CacheSystem& system, const SolveOptions& options);
Reference reference_for(const NetworkSystem& system, const SolveOptions& options);
Reference reference_for(const VodSystem& system, const SolveOptions& options);

}  // namespace cachechain
