#include "src/chain/settle_model.hpp"

#include <fmt/format.h>

#include "base/messages.hpp"
#include "base/text.hpp"
#include "markov/chain/long_run.hpp"
#include "src/chain/steps.hpp"

namespace cachechain {

void check_settling(double distance, const SolveOptions& options) {
  check_options(options);
  if (!(distance >= 100 * options.tolerance && distance < 1)) {
    throw BadInput(
        fmt::format("the distance {} to settle within must be below 1, and at least 100 times the "
                    "tolerance of {}",
                    distance, options.tolerance));
  }
  if (options.all_starts || options.after || options.method == Method::formula) {
    throw Refused(format_message(
        "{} follows one start to the long run, so it cannot be combined with {}, {} or {}",
        Remedy{"settle"}, Remedy{"start", "all"}, Remedy{"after"}, Remedy{"method", "formula"}));
  }
}

// The metric may leave the band again. It cannot once the whole distribution is close enough to its
// limit, so the chain is followed until then.
Settling settle_model(const Model<double>& model, double distance, const SolveOptions& options) {
  const Chain<double> chain = build_chain(model, options);
  const LongRun<double> result = long_run(chain, options, true);
  const Distribution<double> limit = result.limit();
  const std::vector<double>& reward = chain.rewards[model.metrics.front().reward];
  const Quantity goal = mean_under(limit, reward, chain.moves.rounding);
  const auto [least, most] = std::ranges::minmax(reward);
  Settling settling{
      .metric = model.metrics.front().name, .distance = distance, .long_run = goal.value};

  const double most_steps = options.max_work / (2 * step_work(chain.moves));
  const Task task("following the start, in states", 0);
  Pace pace;
  Distribution<double> now{.probabilities = chain.start, .relative = true};
  bool stays = false;
  for (std::uint64_t step = 0, shown = 0; !stays || step <= end_of_curve(settling.requests);
       ++step) {
    now.error += step_error(chain.moves);
    const Quantity metric = mean_under(now, reward, chain.moves.rounding);
    const Quantity gap = metric - goal;
    if (!stays && !(gap.error <= distance / 20)) {
      throw NoAnswer(
          "rounding has grown too large to say when this settles; give a larger distance");
    }
    if (!stays && step > most_steps) {
      throw Refused(
          format_message("after {} the chain is still too far from its limit to say that {} has "
                         "settled, and that is the limit of the work ({}); give a larger distance",
                         counted(step, "request"), settling.metric, Remedy{"max-work"}));
    }
    // A gap that is within its error bound of the distance counts as settled.
    if (std::abs(gap.value) - gap.error > distance) {
      settling.requests = step + 1;
    }
    if (step == shown) {
      settling.curve.emplace_back(step, metric.value);
      shown = next_on_curve(step);
    }
    const double apart =
        distance_between(now.probabilities, limit.probabilities) + now.error + limit.error;
    stays = stays || apart / 2 * (most - least) <= distance;
    now.probabilities = one_step(chain.moves, now.probabilities, pace);
  }
  std::erase_if(settling.curve,
                [&](const auto& point) { return point.first > end_of_curve(settling.requests); });
  return settling;
}

}  // namespace cachechain
