#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "cachechain/markov/solution.hpp"
#include "cachechain/models/cache_system.hpp"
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

/// An exact answer with what `verify` needs to judge runs that end in different classes.
struct Reference {
  Solution solution;
  /// From a run's last state. Empty if every run has the same long-run values.
  std::function<Fate(const Snapshot&)> fate_of;
};

/// What `find` gives, once the options are checked, while it is watched, and if it is within their
/// tolerance.
Reference checked_reference(const SolveOptions& options, const std::function<Reference()>& find);

Reference reference_for(const CacheSystem& system, const SolveOptions& options);

}  // namespace cachechain
