#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/text.hpp"
#include "cachechain/cachechain.hpp"
#include "classroom/exercise.hpp"
#include "formats/output/wording.hpp"
#include "validation/audit/faulty_chain.hpp"

namespace cachechain {
namespace {

constexpr std::string_view right_simulator = R"(import random, sys
capacity, caches, requests, seed = map(int, sys.argv[1:5])
p, q = float(sys.argv[5]), [float(x) for x in sys.argv[6].split(",")]
random.seed(seed)
held, misses = [[] for _ in range(caches)], 0
for x in random.choices(range(len(q)), q, k=requests):
    draws = [random.random() for _ in held]
    answered = False
    for cache, draw in zip(held, draws):
        if draw >= p: continue
        answered = answered or x in cache
        cache[:] = [x] + [y for y in cache if y != x]
        del cache[capacity:]
    misses += not answered
print(misses / requests))";

struct PlantedFault {
  std::size_t line;
  std::string text;
  std::string effect;
  double user_miss;
};

std::vector<PlantedFault> planted_faults(const Popularity& law, const Probability& p) {
  const auto miss = [&](const Cache& cache) {
    return solve({law, {2, cache}}).metrics["user_miss"].value;
  };
  return {{7, "    draws = [random.random()] * len(held)", "one loss draw is shared by the caches",
           predict_misbehaving({law, {2, {Policy::lru, 2, p}}}, "user_miss", {.shared_loss = true})
               ->value},
          {10, "        if draw <= p: continue", "p is taken as the probability of a loss",
           miss({Policy::lru, 2, p.complement()})},
          {12, "        cache[:] = [x] * (x not in cache) + cache",
           "a hit does not move the content to the front, so the policy is FIFO",
           miss({Policy::fifo, 2, p})},
          {13, "        del cache[capacity - 1:]", "each cache holds one content too few",
           miss({Policy::lru, 1, p})}};
}

}  // namespace

Exercise interval_exercise(Draws& draws) {
  constexpr std::uint64_t requests = 1000;
  const std::uint64_t runs = draws.whole(5, 8, 9);
  const CacheSystem system(draws.popularity(4, 1, 9, 9), {2, {Policy::lru, 2, 0.9}});
  const Interval miss =
      simulate(system, {.seed = draws.random(), .requests = requests, .replications = runs})
          .metrics["user_miss"];
  const double error = miss.standard_error;
  const double half = miss.high - miss.value;
  const double binomial = std::sqrt(miss.value * (1 - miss.value) / (requests * runs));
  const double with_n = std::sqrt((runs - 1.0) / runs);
  std::vector<std::string> results(runs);
  std::ranges::transform(miss.samples, results.begin(),
                         [](double value) { return fmt::format("{:.3f}", value); });
  const std::string as_independent =
      "used the binomial formula, but successive requests to a cache are correlated";
  const std::string by_n = "divided the sum of squares by n instead of n − 1";
  Exercise exercise;
  exercise.statement.explain(
      fmt::format("A simulator of two lossy LRU caches was run {} times, independently, for {} "
                  "requests after a warm-up. The user miss in these runs was {}.",
                  runs, grouped(requests), joined(results, ", ")));
  exercise.questions = {
      {"What is the estimate of the user miss?", Asks::miss, {miss.value, 0.0}},
      {"What is its standard error?",
       Asks::number,
       {error, 0.0},
       {{binomial, as_independent},
        {error * with_n, by_n},
        {error * std::sqrt(runs),
         "gave the runs' standard deviation, without dividing by the root of n"}}},
      {"What is the half-width of the 95% confidence interval?",
       Asks::number,
       {half, 0.0},
       {{1.96 * error,
         "used 1.96, but with so few runs the quantile of Student's t is much larger"},
        {1.96 * binomial, as_independent},
        {half * with_n, by_n},
        {2 * half, "gave the whole width"},
        {half * std::sqrt(runs), "did not divide by the root of n"}}}};
  exercise.hints = {"Each run is one independent sample.",
                    "Start from the sample standard deviation of the runs.",
                    "With few samples, the quantile comes from Student's $t$ distribution."};
  Document::Grid grid{.columns = {"run", "result", "result − mean", "its square"}};
  for (const double value : miss.samples) {
    grid.rows.push_back({std::to_string(grid.rows.size() + 1), fmt::format("{:.3f}", value),
                         fmt::format("{:.6f}", value - miss.value),
                         fmt::format("{:.9f}", std::pow(value - miss.value, 2))});
  }
  exercise.solution.explain(
      fmt::format("Only the $n = {}$ runs are independent, so their results $x_i$ are the samples. "
                  "Their mean is $m = {}$.",
                  runs, shown(miss.value)));
  exercise.solution.add(grid);
  const double truth = solve(system).metrics["user_miss"].value;
  exercise.solution.explain(fmt::format(
      R"(The standard deviation and the standard error are )"
      R"($$s = \sqrt{{\frac{{1}}{{n − 1}} ∑_i (x_i − m)^2}} = {} \text{{ and }} \frac{{s}}{{\sqrt{{n}}}} = {}.$$ )"
      R"(Student's $t$ with $n − 1 = {}$ degrees of freedom has the 97.5% quantile $t = {:.4f}$, so the interval is )"
      R"($$m ± t \frac{{s}}{{\sqrt{{n}}}} = {} ± {}.$$ )"
      "The exact value, {}, lies {} it; one such interval in 20 misses.",
      shown(error * std::sqrt(runs)), shown(error), runs - 1, half / error, shown(miss.value),
      shown(half), shown(truth), std::abs(truth - miss.value) <= half ? "inside" : "outside"));
  return exercise;
}

Exercise timeout_exercise(Draws& draws) {
  const Probability p(draws.whole(draws.is_wide ? 2 : 5, 9, 9) / 10.0);
  const int mu = static_cast<int>(draws.whole(6, 15, 60));
  const Number gamma(1, draws.whole(2, 4, 4));
  const auto first_in = [&](const Rational& alpha) -> Rational {
    return exact(p) * mu * mu / ((mu + alpha) * (mu + alpha));
  };
  const auto lone_time = [&](const Rational& alpha) {
    return Quantity((1 - first_in(alpha)) * (1 / alpha + 1 / exact(gamma)));
  };
  const auto solved = [&](const Number& alpha) {
    const Delays delays{1, {mu}, {Rate::infinite()}, {Rate(alpha)}, {Rate(gamma)}};
    return quantity_of(solve({Popularity::uniform(3), {{Policy::lru, 2, p}}, {}, delays})
                           .metrics["response_time"]);
  };
  const std::vector<Number> candidates{0.125, 0.25, 0.5, 1, 2, 4, 8, 16};
  const Number best = std::ranges::min(
      candidates, {}, [&](const Number& alpha) { return lone_time(exact(alpha)).value; });
  const double reply_first = to_double(first_in(1));
  const std::string command = fmt::format(
      "cachechain solve --delivery {} --mu {} --gamma {} --alpha 1", p.text(), mu, gamma.text());
  const auto exact_time = [&](const Number& alpha) { return *lone_time(exact(alpha)).fraction; };
  Exercise exercise{.is_degenerate =
                        std::ranges::count(candidates, exact_time(best), exact_time) > 1};
  exercise.statement.explain(fmt::format(
      "A request reaches one cache with probability $p = {}$. The way there and the way back "
      "each take an exponential time of rate $μ = {}$, and the cache answers at once. "
      "An exponential timer of rate $α$ runs meanwhile. If it fires first, the request "
      "is cancelled and sent to another server, which answers at rate $γ = {}$. "
      "At first, let requests be so rare that they never overlap.",
      p.text(), mu, tex_number(Quantity(exact(gamma)))));
  exercise.questions = {
      {"With $α = 1$, what is the probability that the cache's reply beats the timer?",
       Asks::probability,
       Quantity(first_in(1)),
       {{p.value() * mu / (mu + 1), "counted only one way"},
        {reply_first / p.value(), "left out the loss"},
        {p.value() * mu / (mu + 2), "took the round trip to be one exponential time"}}},
      {"With $α = 1$, what is the mean response time?",
       Asks::number,
       lone_time(1),
       {{(1 - reply_first) * (1 + gamma.value()), "took the rate γ as a mean"},
        {(1 - reply_first) / gamma.value(), "left out the time before the reply or the timer"}}},
      {"Which $α$ of 0.125, 0.25, 0.5, 1, 2, 4, 8 and 16 gives the least mean time?",
       Asks::number,
       Quantity(exact(best)),
       {{1 / best.value(), "gave the timer's mean, not its rate"},
        {16, "took a quicker timer always to be better"}}},
      {"Now requests come at rate 1 for three equally popular contents, and a content that arrives "
       "serves all who wait for it. What is the mean response time with $α = 1$? Use `cachechain "
       "solve`.",
       Asks::number,
       solved(1),
       {{lone_time(1).value, "left out that requests help each other"}}}};
  exercise.hints = {
      "The request must not be lost, and then each way must end before the timer. An exponential "
      "timer has no memory.",
      "Add the mean length of the race between reply and timer, and the mean time that the other "
      "server adds.",
      "Work out the mean response time for each of the eight rates.",
      "The options are `--delivery`, `--mu`, `--gamma` and `--alpha`."};
  // A rate of 1 is its own mean, and so no mistake.
  std::erase_if(exercise.questions[2].mistakes,
                [&](const auto& mistake) { return best == 1 && mistake.value == 1; });
  exercise.solution.explain(
      R"(The reply wins if the request is not lost and both ways beat the timer: )"
      R"($$s = p \frac{μ^2}{(μ + α)^2},$$ which is $)" +
      worked(Quantity(first_in(1))) +
      R"($ at $α = 1$. The timer fires at rate $α$ for as long as the race lasts, so the race lasts )"
      R"($(1 − s) / α$ on average. The other server then adds $1 / γ$ with probability $1 − s$. So the )"
      R"(mean time is $$\frac{1 − s}{α} + \frac{1 − s}{γ}.$$)");
  Document::Grid grid{.columns = {"α", "s", "as a decimal", "mean time alone", "as a decimal",
                                  "with requests at rate 1"}};
  for (const Number& alpha : candidates) {
    grid.rows.push_back({alpha.text(), first_in(exact(alpha)).str(),
                         shown(to_double(first_in(exact(alpha)))),
                         lone_time(exact(alpha)).fraction->str(),
                         shown(lone_time(exact(alpha)).value), shown(solved(alpha).value)});
  }
  exercise.solution.add(grid);
  exercise.solution.explain(
      fmt::format("A slow timer leaves lost requests waiting, and a quick one gives up replies "
                  "that were about to come. The best here is $α = {}$. The last column comes from:",
                  best.text()));
  exercise.solution.add(Document::Listing{command});
  return exercise;
}

Exercise fault_exercise(Draws& draws) {
  const Popularity law = draws.popularity(4, 1, 12, 20);
  const Probability p(draws.whole(14, 18, 18) / 20.0);
  const std::vector<PlantedFault> faults = planted_faults(law, p);
  const PlantedFault& fault = faults[draws.random.below(faults.size())];
  const Quantity right = quantity_of(solve({law, {2, {Policy::lru, 2, p}}}).metrics["user_miss"]);
  std::vector<std::string> lines;
  for (std::string_view rest = right_simulator; !rest.empty();
       rest.remove_prefix(std::min(lines.back().size() + 1, rest.size()))) {
    lines.emplace_back(rest.substr(0, rest.find('\n')));
  }
  const std::string mended(trimmed(std::exchange(lines[fault.line - 1], fault.text)));
  // A run of 200,000 requests is within about 0.002 of its long run.
  constexpr double least_gap = 0.005;
  Exercise exercise{.is_degenerate = std::abs(fault.user_miss - right.value) < least_gap};
  exercise.statement.explain(
      "This Python program should print the user miss of parallel LRU caches, each of which a "
      "request reaches with probability $p$, independently. One line is wrong.");
  exercise.statement.add(Document::Listing{joined(lines, "\n"), true});
  exercise.statement.explain(
      fmt::format("Take two caches with room for two contents each, and $p = {}$. {}", p.text(),
                  requests_text(law)));
  exercise.questions = {
      {"What should it print, in the long run? Use `cachechain solve`.",
       Asks::miss,
       right,
       {{fault.user_miss, "ran the faulty program"}}},
      {"Which line is wrong, counting from 1?", Asks::number, Quantity(fault.line)},
      {"What does it print, in the long run?",
       Asks::miss,
       {fault.user_miss, 0.0},
       {{right.value, "gave the right simulator's value"}}}};
  exercise.hints = {"The options are `--caches`, `--capacity`, `--delivery` and `--popularity`.",
                    "Check each line against the system: how many losses are drawn, what a hit "
                    "does, and how much a cache keeps.",
                    "The faulty program is a right simulator of another system. Solve that one."};
  Document::Grid grid{.columns = {"if", "it prints"},
                      .rows = {{"nothing is wrong", shown(right.value)}}};
  for (const PlantedFault& other : faults) {
    grid.rows.push_back({other.effect, shown(other.user_miss)});
    if (&other != &fault) {
      exercise.questions[1].mistakes.push_back(
          {static_cast<double>(other.line),
           fmt::format("suspected that {}, but that line is right", other.effect)});
      exercise.questions[2].mistakes.push_back({other.user_miss, "assumed that " + other.effect});
    }
  }
  exercise.solution.explain(
      "Each suspicion is a system of its own, with its own exact answer. A long run of the program "
      "shows which one it is.");
  exercise.solution.add(grid);
  exercise.solution.explain(
      fmt::format("In line {}, {}. It should read as below, and the audit finds the fault without "
                  "reading the program:",
                  fault.line, fault.effect));
  exercise.solution.add(
      Document::Listing{mended + "\n\ncachechain audit --policy lru -- python3 sim.py \\\n  "
                                 "{capacity} {caches} {requests} {seed} {delivery} {popularity}"});
  return exercise;
}

Exercise window_exercise(Draws& draws) {
  Proxy proxy{VodPolicy::carte_block, 50 * draws.whole(4, 8, 8),
              50 * draws.whole(draws.is_wide ? 2 : 6, 12, 16), draws.whole(15, 25, 25)};
  const std::uint64_t seed = draws.whole(1, 1000, 100'000);
  const auto delivered = [&](const Proxy& tried) {
    return simulate(VodSystem(tried, Audience{Popularity::zipf(20, 1)}, Rounds{500, 2499}),
                    {.seed = seed, .replications = 8})
        .metrics;
  };
  const std::string command = fmt::format(
      "cachechain simulate vod --videos 20 --popularity zipf:1 --blocks {} \\\n  --capacity {} "
      "--bandwidth {} --rounds 500:2499 --replications 8 --seed {}",
      proxy.blocks, proxy.capacity, proxy.bandwidth, seed);
  const Named<Interval> lru =
      delivered({VodPolicy::lru, proxy.blocks, proxy.capacity, proxy.bandwidth});
  Document::Grid grid{.columns = {"window", "hit", "delivered", "its 95% interval"}};
  std::pair<std::uint32_t, Named<Interval>> best;
  std::vector<std::string> shares;
  for (const std::uint32_t window : {2, 5, 10, 20, 40, 80, 160}) {
    proxy.window = window;
    const Named<Interval> tried = delivered(proxy);
    grid.rows.push_back({std::to_string(window), shown(tried["hit"].value),
                         shown(tried["delivered"].value), shown_range(tried["delivered"])});
    shares.push_back(shown(tried["delivered"].value));
    best = best.first == 0 || tried["delivered"].value > best.second["delivered"].value
               ? std::pair(window, tried)
               : best;
  }
  const std::string only_hits =
      "gave hit, which leaves out the blocks that the link brings in time";
  const double most = best.second["delivered"].value;
  Exercise exercise{.is_degenerate = std::ranges::count(shares, shown(most)) > 1 ||
                                     share_a_mark({most, 0.0}, {lru["delivered"].value, 0.0})};
  exercise.statement.explain(
      "A video proxy keeps one-second blocks. The policy `carte-block` scores a block by the "
      "viewers "
      "who are 1 to $W$ blocks behind it, and evicts the lowest score. Start from this command, "
      "and "
      "add `--policy` and `--vary`:");
  exercise.statement.add(Document::Listing{command});
  exercise.questions = {
      {"What share of the requested blocks does LRU deliver?",
       Asks::probability,
       {lru["delivered"].value, 0.0},
       {{lru["hit"].value, only_hits}}},
      {"With `carte-block`, which $W$ of 2, 5, 10, 20, 40, 80 and 160 delivers most?",
       Asks::number,
       Quantity(best.first),
       {{160, "took a wider window always to be better"}}},
      {"What share does that deliver?",
       Asks::probability,
       {most, 0.0},
       {{best.second["hit"].value, only_hits}}}};
  exercise.hints = {"Add `--policy lru`, and read the metric `delivered`.",
                    "`--vary window=2,5,10` compares several windows on the same viewers.",
                    "Read `delivered` in the row of the best window."};
  exercise.solution.explain(fmt::format(
      "LRU delivers {}. Adding `--policy carte-block --vary window=2,5,10,20,40,80,160` "
      "gives, on the same viewers:",
      shown(lru["delivered"].value)));
  exercise.solution.add(grid);
  exercise.solution.explain(
      fmt::format("$W = {}$ delivers most. A narrow window cannot tell a block that is needed soon "
                  "from one that nobody needs. A wide one keeps blocks that are needed much later, "
                  "in room that could serve several viewers meanwhile.",
                  best.first));
  return exercise;
}

}  // namespace cachechain
