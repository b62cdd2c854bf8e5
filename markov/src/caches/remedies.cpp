#include "markov/src/caches/remedies.hpp"

#include "markov/src/caches/joint_states.hpp"
#include "markov/src/caches/reduction.hpp"
#include "markov/src/formulas/formulas.hpp"

namespace cachechain {
namespace {

/// Chains of these sizes are solved in seconds, in fractions and in doubles.
constexpr double handy_exact_chain = 200;
constexpr double handy_chain = 200'000;

std::string leaving_out(const SolveOptions& options) {
  if (options.all_starts) {
    return options.fractions ? "without --start all and --fractions, " : "without --start all, ";
  }
  return options.fractions ? "without --fractions, " : "";
}

}  // namespace

std::string remedy_for(const CacheSystem& system, const SolveOptions& options) {
  if (options.after) {
    return "simulate with --warmup instead of --after";
  }
  const CacheList churning = without_redundant(system, churning_caches(system));
  if (churning.empty() || formula_is_in_reach(subsystem(system, churning), options)) {
    return leaving_out(options) + "solve with --method formula is exact here";
  }
  return leaving_out(options) + inexact_remedy(subsystem(system, churning));
}

bool all_starts_are_in_reach(const CacheSystem& system) {
  return !system.delays() && JointStates(system, true).full_count(system.contents()) <= handy_chain;
}

std::string remedy_by_chain(const CacheSystem& system, const SolveOptions& options) {
  const CacheSystem part = subsystem(system, churning_caches(system));
  const double states = JointStates(part, true).full_count(part.contents());
  if (states <= std::min<double>(options.fractions ? handy_exact_chain : handy_chain,
                                 options.max_states) &&
      (!options.fractions || system.popularity().weight(0))) {
    return "use --method chain";
  }
  return remedy_for(system, options);
}

}  // namespace cachechain
