#include "markov/reference.hpp"

#include "base/task.hpp"
#include "markov/quantity.hpp"

namespace cachechain {

Reference checked_reference(const SolveOptions& options, const std::function<Reference()>& find) {
  check_options(options);
  const Watch watch = Watch::of(options);
  Reference reference = find();
  require_tolerance(reference.solution.metrics, options.tolerance);
  for (const ClosedClass& closed : reference.solution.classes) {
    require_tolerance(closed.metrics, options.tolerance);
  }
  return reference;
}

}  // namespace cachechain
