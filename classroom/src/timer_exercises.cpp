// The exercises in which a content stays cached for a time: LRU's characteristic time, and expiry.

#include <fmt/format.h>

#include <boost/math/tools/roots.hpp>
#include <cmath>

#include "classroom/exercise.hpp"
#include "formats/output/wording.hpp"
#include "models/exact_popularity.hpp"

namespace cachechain {
namespace {

/// Popular and other contents, each requested as a Poisson process.
struct TwoKinds {
  double popular;
  double popular_rate;
  double others;
  double other_rate;

  double total_rate() const { return popular * popular_rate + others * other_rate; }

  /// `presence` gives the probability that a content is cached, from its rate times `time`.
  double cached(double (*presence)(double), double time) const {
    return popular * presence(popular_rate * time) + others * presence(other_rate * time);
  }
  double hit(double (*presence)(double), double time) const {
    return (popular * popular_rate * presence(popular_rate * time) +
            others * other_rate * presence(other_rate * time)) /
           total_rate();
  }
  double time_to_fill(double (*presence)(double), double capacity) const {
    const auto excess = [&](double time) { return cached(presence, time) - capacity; };
    // Each draw's capacity is under half of the contents, which fill it well before this time.
    const double longest = 10 / other_rate;
    return boost::math::tools::bisect(excess, 0.0, longest,
                                      boost::math::tools::eps_tolerance<double>())
        .first;
  }
};

/// The probability that a content is cached, if each request restarts its timer, as in LRU.
/// `requests` is the mean number of its requests in the time of the timer.
double presence_if_renewed(double requests) { return -std::expm1(-requests); }
/// The same probability if only a miss starts the timer, as in FIFO.
double presence_if_not_renewed(double requests) { return requests / (1 + requests); }

}  // namespace

Exercise characteristic_time_exercise(Draws& draws) {
  const std::uint32_t popular = 10 * draws.whole(5, 15, 20);
  const std::uint32_t others = 100 * draws.whole(8, 15, 20);
  const std::uint32_t weight = draws.whole(10, 30, 40);
  const std::uint32_t capacity = popular + 10 * draws.whole(2, 12, 15);
  const TwoKinds kinds{1.0 * popular, weight / 100.0, 1.0 * others, 0.01};
  constexpr double trial_time = 5;
  const double time = kinds.time_to_fill(presence_if_renewed, capacity);
  const double fifo_time = kinds.time_to_fill(presence_if_not_renewed, capacity);
  const double distinct = kinds.cached(presence_if_renewed, trial_time);
  const double hit = kinds.hit(presence_if_renewed, time);
  const std::string not_renewed = "used FIFO's formula, in which a hit does not renew the stay";
  Exercise exercise;
  exercise.statement.explain(fmt::format(
      "An LRU cache has room for $C = {}$ contents. Each of {} popular contents is requested at "
      "the rate of {} per second, and each of {} others at {} per second, as independent Poisson "
      "processes. The Markov chain is far too large, so use Che's approximation: a content stays "
      "in the cache for a fixed time $T$ after its last request. This characteristic time is the "
      "time in which $C$ different contents are requested, on average.",
      capacity, popular, kinds.popular_rate, others, kinds.other_rate));
  exercise.questions = {
      {fmt::format("How many different contents are requested in {} seconds, on average?",
                   trial_time),
       Asks::number,
       {distinct, 0.0},
       {{kinds.total_rate() * trial_time, "counted the requests, and not the different contents"},
        {popular + others - distinct, "counted the contents that are not requested"}}},
      {"What is the characteristic time $T$, in seconds? Solve its equation numerically.",
       Asks::number,
       {time, 0.0},
       {{capacity / kinds.total_rate(), "took every request to be for a new content"},
        {time * kinds.total_rate(), "gave the time in requests, and not in seconds"},
        {fifo_time, not_renewed}}},
      {"What hit probability does the approximation give?",
       Asks::hit,
       {hit, 0.0},
       {{1.0 * capacity / (popular + others),
         "averaged over the contents, without weighting each by its requests"},
        {presence_if_renewed(kinds.popular_rate * time), "counted only the popular contents"},
        {kinds.hit(presence_if_not_renewed, fifo_time), not_renewed}}}};
  exercise.hints = {
      "A content with the rate $λ$ has no request in a time $t$ with probability $e^{−λ t}$.",
      "The count of the first question grows with the time. Find where it reaches $C$, by "
      "bisection or with a calculator's solver.",
      "A request hits if the content's last request was less than $T$ ago. Weight each kind of "
      "content by its share of the requests."};
  exercise.solution.explain(
      fmt::format("A content with the rate $λ$ is requested within a time $t$ with probability "
                  "$1 − e^{{−λ t}}$. So the mean number of different contents is "
                  "$$n(t) = {} (1 − e^{{−{} t}}) + {} (1 − e^{{−{} t}}).$$ Then $n({}) = {}$, and "
                  "$n(T) = {}$ has the solution $T = {}$.",
                  popular, kinds.popular_rate, others, kinds.other_rate, trial_time,
                  shown(distinct), capacity, shown(time)));
  Document::Grid grid{.columns = {"contents", "share of the requests", "hit probability"}};
  for (const auto& [name, count, rate] : {std::tuple("popular", popular, kinds.popular_rate),
                                          std::tuple("others", others, kinds.other_rate)}) {
    grid.rows.push_back(
        {name, shown(count * rate / kinds.total_rate()), shown(presence_if_renewed(rate * time))});
  }
  exercise.solution.explain("A request hits with probability $1 − e^{−λ T}$:");
  exercise.solution.add(grid);
  exercise.solution.explain(
      fmt::format("Weighted by the shares, the hit probability is {}. To see how good that is, "
                  "compare it with the exact value:",
                  shown(hit)));
  exercise.solution.add(
      Document::Listing{fmt::format("cachechain solve --popularity tiers:{}x{},{}x1 --capacity {}",
                                    popular, weight, others, capacity)});
  return exercise;
}

Exercise expiry_exercise(Draws& draws) {
  const Popularity law = draws.popularity(3, 1, 12, 20);
  const std::vector<Rational> q = exact_probabilities(law);
  const std::uint32_t ttl = draws.whole(2, 9, 12);
  const Probability target(draws.whole(80, 95, 98) / 100.0);
  const auto ttl_hit = [&](const Rational& rate) -> Rational {
    return rate * ttl / (1 + rate * ttl);
  };
  Rational with_ttl = 0;
  double with_idle = 0;
  double unweighted = 0;
  Document::Grid grid{
      .columns = {"content", "rate", "hit with a time to live", "hit with an idle time"}};
  for (const Rational& rate : q) {
    const double idle_hit = presence_if_renewed(to_double(rate) * ttl);
    with_ttl += rate * ttl_hit(rate);
    with_idle += to_double(rate) * idle_hit;
    unweighted += to_double(ttl_hit(rate)) / q.size();
    grid.rows.push_back({std::string(1, static_cast<char>('A' + grid.rows.size())), rate.str(),
                         ttl_hit(rate).str(), shown(idle_hit)});
  }
  const Rational needed = exact(target) / ((1 - exact(target)) * q[2]);
  const std::string renewed = "let a hit start the timer again";
  Exercise exercise;
  exercise.statement.explain(fmt::format(
      "A cache has room for everything, but each entry has a time to live: it expires $T = {}$ "
      "seconds after the miss that stored it, whatever hits it has had. Requests come as a Poisson "
      "process, at one per second. {}",
      ttl, requests_text(law)));
  exercise.questions = {
      {"What is the probability that a request for A hits?",
       Asks::hit,
       Quantity(ttl_hit(q[0])),
       {{presence_if_renewed(law[0] * ttl), renewed},
        {presence_if_not_renewed(ttl), "gave A the rate of all requests"}}},
      {"What is the hit probability over all requests?",
       Asks::hit,
       Quantity(with_ttl),
       {{with_idle, renewed},
        {unweighted, "averaged over the contents, without weighting each by its requests"}}},
      {"What would it be if each hit started the timer again, so that $T$ is an idle time?",
       Asks::hit,
       {with_idle, 0.0},
       {{to_double(with_ttl), "did not let a hit start the timer again"}}},
      {fmt::format("With a time to live again, which $T$ gives C a hit probability of {}?",
                   target.text()),
       Asks::number,
       {to_double(needed), 0.0},
       {{-std::log1p(-target.value()) / law[2], renewed},
        {to_double(needed * q[2]), "gave C the rate of all requests"}}}};
  exercise.hints = {
      "Each miss begins a cycle. How many hits follow it, on average, before the entry expires?",
      "Weight each content's hit probability by its share of the requests.",
      "A request now hits if the last request for its content was less than $T$ ago.",
      "Solve the first question's formula for $T$."};
  exercise.solution.explain(
      R"(Let $λ$ be a content's rate, which here equals its probability. Each miss is followed by )"
      R"($λ T$ hits on average before the entry expires, so the content's hit probability is )"
      R"($$h = \frac{λ T}{1 + λ T}.$$ With an idle time, a request hits if the last request for its )"
      R"(content was less than $T$ ago, which has probability $1 − e^{−λ T}$.)");
  exercise.solution.add(grid);
  exercise.solution.explain(fmt::format(
      R"(Weighted by the rates, the hit probability is ${}$ with a time to live, and {} with an idle )"
      R"(time. The idle time gives more hits, but a popular entry may then never be fetched again. )"
      R"(For C to have $h = {}$, its time to live must be $$T = \frac{{h}}{{(1 − h) λ}} = {}.$$ )"
      R"(This command gives the second answer, and with `--idle` in place of `--ttl` the third:)",
      worked(Quantity(with_ttl)), shown(with_idle), target.text(), worked(Quantity(needed))));
  exercise.solution.add(Document::Listing{
      fmt::format("cachechain solve --popularity {},{},{} --capacity inf --ttl {}", q[0].str(),
                  q[1].str(), q[2].str(), ttl)});
  return exercise;
}

}  // namespace cachechain
