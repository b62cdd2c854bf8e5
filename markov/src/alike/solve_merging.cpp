#include "markov/alike/solve_merging.hpp"

#include <algorithm>
#include "markov/chain/solve_model.hpp"

namespace cachechain {
namespace {

/// Without merging, chains of these sizes are solved at once, in fractions and in doubles.
constexpr double instant_exact_chain = 64;
constexpr double instant_chain = 2'000;
/// An unmerged chain of this size takes seconds. Up to it, classes are listed without merging.
constexpr double most_states_for_plain_classes = 1'000'000;

}  // namespace

std::optional<Reference> within_states(double most, SolveOptions options,
                                       const std::function<Reference(const SolveOptions&)>& solve) {
  options.max_states = std::min<double>(options.max_states, most);
  try {
    return solve(options);
  } catch (const Refused&) {
    return std::nullopt;
  }
}

Reference solve_merging(
    const SharedTiers& tiers, const SolveOptions& options,
    const std::function<Reference(const SharedTiers&, const SolveOptions&)>& solve) {
  if (!tiers) {
    return solve(nullptr, options);
  }
  const auto plain_within = [&](double most) {
    return within_states(most, options, std::bind_front(solve, nullptr));
  };
  const double instant = options.fractions ? instant_exact_chain : instant_chain;
  if (auto plain = plain_within(options.all_starts ? most_states_for_plain_classes : instant)) {
    return std::move(*plain);
  }
  Reference merged = solve(tiers, options);
  merged.solution.merged_contents = true;
  if (!merged.solution.classes.empty()) {
    if (auto plain =
            options.all_starts ? std::nullopt : plain_within(most_states_for_plain_classes)) {
      return std::move(*plain);
    }
    merged.solution.notes.emplace_back(
        "There are too many states to list every closed class. Each class here also stands for "
        "those that differ from it only by swapping equally popular contents, and its size counts "
        "such states as one.");
  }
  return merged;
}

ChainReport describe_merging(
    const SharedTiers& tiers, const ChainOptions& options,
    const std::function<ModelPair(const SharedTiers&, const SolveOptions&)>& model) {
  SolveOptions whole = options.solve;
  whole.after.reset();
  ChainReport report =
      describe_model(model(options.merge_contents ? tiers : nullptr, whole), options);
  if (options.merge_contents) {
    report.messages.push_back(
        tiers ? "Each state or class also stands for those that differ from it only by swapping "
                "equally popular contents."
              : Remedy{"merge-contents"} +
                    " changes nothing here: no two contents are treated alike.");
    report.notes.push_back(report.messages.back().text());
  }
  return report;
}

}  // namespace cachechain
