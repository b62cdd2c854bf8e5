#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "cachechain/markov/solve.hpp"
#include "classroom/exercise.hpp"
#include "formats/output/chain_diagram.hpp"
#include "formats/output/chain_views.hpp"
#include "formats/output/wording.hpp"
#include "models/exact_popularity.hpp"

namespace cachechain {
namespace {

Quantity exact_miss(const Popularity& popularity, std::vector<Cache> caches,
                    std::string_view start = "empty") {
  return quantity_of(
      solve({popularity, std::move(caches), Start::parse(start)}, {.fractions = true})
          .metrics["user_miss"]);
}

ChainReport exact_chain(const Popularity& popularity, std::vector<Cache> caches,
                        std::string_view start = "empty") {
  return describe_chain({popularity, std::move(caches), Start::parse(start)},
                        {.solve = {.fractions = true}, .from_start = start != "empty"});
}

Quantity first_stationary(const ChainReport& chain) {
  return Quantity(Rational(chain.classes[0].stationary[0].fraction));
}

/// The matrix, the diagram, and each state's long-run probability and chance of a miss.
void work_through(const ChainReport& chain, Document& solution) {
  solution.add(matrix_grid(chain, chain.transitions));
  solution.add(diagram_of(chain));
  const bool is_small = chain.labels.size() <= most_states_with_labelled_arrows;
  Document::Grid grid{.columns = {"state", "π", "π as a decimal", "chance of a miss"}};
  const ChainReport::Class& closed = chain.classes.front();
  for (std::size_t i = 0; i < closed.states.size(); ++i) {
    const ChainReport::Entry& share = closed.stationary[i];
    grid.rows.push_back({chain.labels[closed.states[i]], is_small ? share.fraction : "",
                         shown(share.value),
                         shown(chain.rewards["user_miss"].values[closed.states[i]])});
  }
  drop_empty_columns(grid);
  solution.add(grid);
}

}  // namespace

Exercise matrix_exercise(Draws& draws) {
  const Popularity law = draws.popularity(3, 1, 12, 20);
  const std::vector<Rational> q = exact_probabilities(law);
  const ChainReport chain = exact_chain(law, {{Policy::lru, 2}});
  const Quantity miss = exact_miss(law, {{Policy::lru, 2}});
  Exercise exercise;
  exercise.statement.explain("One LRU cache has room for two contents. " + requests_text(law) +
                             " A state lists the cache, most recently used first. Write down the "
                             "transition matrix of the six states.");
  exercise.questions = {
      {"What is the probability of going from AB to BA?",
       Asks::probability,
       Quantity(q[1]),
       {{0, "left the order alone when B is requested, as FIFO does"},
        {law[0], "read the states oldest first"}}},
      {"What is the long-run probability of the state AB?",
       Asks::probability,
       first_stationary(chain),
       {{1.0 / 6, "took all states to be equally likely"},
        {law[0] * law[1], "let the last two requests be the same content"},
        {law[0] * law[1] / (1 - law[1]), "read the states oldest first"},
        {first_stationary(exact_chain(law, {{Policy::random, 2}})).value / 2, "solved FIFO"}}},
      {"What is the long-run miss probability?",
       Asks::miss,
       miss,
       {{1.0 / 3, "took all states to be equally likely"},
        {exact_miss(law, {{Policy::fifo, 2}}).value, "solved FIFO"},
        {law[2], "kept the two most popular for good"}}}};
  exercise.hints = {"Which request moves B to the front?",
                    "The cache is in AB if the last request was for A, and the last request that "
                    "was not for A was for B.",
                    "A state misses when the absent content is requested. Weight each state by its "
                    "long-run probability."};
  exercise.solution.explain(
      "In the state AB, a request for A changes nothing. A request for B swaps the two, and a "
      "request for C puts C in front and evicts B. The other states move in the same way.");
  work_through(chain, exercise.solution);
  exercise.solution.explain(
      R"(Let $q_X$ be the probability of a request for $X$, and $π_{XY}$ the long-run probability of )"
      R"(the state $XY$. The cache is in $XY$ if the last request was for $X$, and the last request )"
      R"(that was not for $X$ was for $Y$. So )"
      R"($$π_{XY} = \frac{q_X q_Y}{1 − q_X}.$$ These values solve $π P = π$, where $P$ is the matrix )"
      R"(above. A state misses when its absent content $Z$ is requested, which the table's last )"
      R"(column gives. The miss probability is $$∑_{XY} π_{XY} q_Z = )" +
      worked(miss) + ".$$");
  return exercise;
}

Exercise product_form_exercise(Draws& draws) {
  const Popularity law = draws.popularity(4, 1, 10, 15);
  const ChainReport chain = exact_chain(law, {{Policy::random, 2}});
  const Quantity miss = exact_miss(law, {{Policy::random, 2}});
  const Rational pairs =
      exact_probabilities(law)[0] * exact_probabilities(law)[1] / *first_stationary(chain).fraction;
  Exercise exercise;
  exercise.statement.explain(
      "One cache has room for two contents, and on a miss it evicts either with probability "
      R"($\frac{1}{2}$. )" +
      requests_text(law) +
      " Show that the flow from one state to another equals the flow back if a pair is held in "
      "proportion to the product of its probabilities.");
  exercise.questions = {{"What is the long-run probability that the cache holds A and B?",
                         Asks::probability,
                         first_stationary(chain),
                         {{law[0] * law[1], "did not divide by the sum over all pairs"},
                          {1.0 / 6, "took all pairs to be equally likely"}}},
                        {"What is the long-run miss probability?",
                         Asks::miss,
                         miss,
                         {{0.5, "took all pairs to be equally likely"},
                          {exact_miss(law, {{Policy::lru, 2}}).value, "solved LRU"}}}};
  exercise.hints = {"The six pairs' probabilities must add up to 1.",
                    "A pair misses when one of the other two contents is requested."};
  exercise.solution.explain(
      R"(Let $q_X$ be the probability of $X$, and try $π_{XY} = q_X q_Y / G$. The flow from $XY$ to )"
      R"($XZ$ is then $$π_{XY} · \frac{q_Z}{2} = \frac{q_X q_Y q_Z}{2 G}.$$ That is symmetric in $Y$ )"
      R"(and $Z$, so it equals the flow back. $G$ is the sum of the six products: $G = )" +
      worked(Quantity(pairs)) + "$.");
  work_through(chain, exercise.solution);
  exercise.solution.explain(
      R"(A pair misses on the other two contents, so each triple's product appears three times. The )"
      R"(miss probability is $$\frac{3}{G} ∑_{XYZ} q_X q_Y q_Z = )" +
      worked(miss) + ".$$");
  return exercise;
}

Exercise start_exercise(Draws& draws) {
  const Popularity law = draws.popularity(3, 1, 12, 20);
  const std::vector<Cache> pair(2, {Policy::fifo, 2});
  const Quantity alike = exact_miss(law, pair, "AB,AB");
  const Quantity apart = exact_miss(law, pair, "AB,AC");
  const Question::Mistake independent{alike.value * alike.value,
                                      "multiplied the caches' miss probabilities, but they see the "
                                      "same requests and are not independent"};
  Exercise exercise{.is_degenerate = share_a_mark(alike, apart)};
  exercise.statement.explain(
      "Two FIFO caches each have room for two contents, and every request reaches both. " +
      requests_text(law) +
      " The user miss is the probability that neither holds the requested content. A state lists "
      "each cache newest first, and "
      "its mirror image is the same state: AB,AC is AC,AB. That leaves 21 of the 36 pairs.");
  const std::size_t caches = draws.whole(2, 2, 7);
  const std::size_t classes = describe_chain({law, {caches, pair[0]}}).classes.size();
  exercise.questions = {{caches == 2 ? "How many closed classes does the chain of 21 states have?"
                                     : fmt::format("How many closed classes would the chain of {} "
                                                   "such caches have, with mirror images merged?",
                                                   caches),
                         Asks::number,
                         Quantity(classes),
                         {{1, "took the chain to be irreducible"},
                          {2, "counted the classes of one cache"},
                          {std::pow(2, caches), "counted mirror images apart"}}},
                        {std::string(caches == 2 ? "What" : "With two caches again, what") +
                             " is the long-run user miss from AB,AB?",
                         Asks::miss,
                         alike,
                         {independent, {apart.value, "solved the class of AB,AC"}}},
                        {"What is it from AB,AC?",
                         Asks::miss,
                         apart,
                         {independent, {alike.value, "took the start not to matter"}}}};
  exercise.hints = {
      "Follow one FIFO cache from AB, miss after miss. Which states does it never visit?",
      "Two caches that start alike and get the same requests stay alike.",
      "List the states that AB,AC can reach, and solve that smaller chain. The user misses only "
      "where both caches hold the same two contents."};
  exercise.solution.explain(fmt::format(
      "With one content absent, a FIFO cache goes round AB, CA, BC or round AC, BA, "
      "CB, and never changes circle. Caches on one circle sooner or later meet, and then "
      "stay together. So a closed class is told by how many of the $M = {}$ caches are on "
      "the first circle, and there are $M + 1 = {}$ classes.",
      caches, classes));
  exercise.solution.explain(
      fmt::format("From AB,AB two caches move as one, whose miss probability is $${}.$$ From AB,AC "
                  "the chain is this:",
                  worked(alike)));
  work_through(exact_chain(law, pair, "AB,AC"), exercise.solution);
  exercise.solution.explain(fmt::format(
      "The user miss is $${}.$$ The caches often hold different contents here, and neither "
      "answer is the square of one cache's.",
      worked(apart)));
  return exercise;
}

Exercise loss_exercise(Draws& draws) {
  const Popularity law = draws.popularity(3, 6, 14, 20);
  const Probability p(draws.whole(80, 95, 95) / 100.0);
  const Quantity lossless = exact_miss(law, {2, {Policy::lru, 2}});
  const Quantity alone = exact_miss(law, {{Policy::lru, 2, p}});
  const Quantity lossy = exact_miss(law, {2, {Policy::lru, 2, p}});
  Exercise exercise{.is_degenerate = share_a_mark(lossless, lossy)};
  exercise.statement.explain(fmt::format(
      "Two LRU caches each have room for two contents. {} Each request reaches each cache with "
      "probability $p$, independently; a cache that it does not reach stays as it is. "
      "The user miss is the probability that no cache that was reached holds the content. Use a "
      "computer for the last "
      "question, and explain what you find.",
      requests_text(law)));
  exercise.questions = {
      {"What is the long-run user miss if $p = 1$?",
       Asks::miss,
       lossless,
       {{lossless.value * lossless.value, "took the caches to be independent"}}},
      {fmt::format("What would it be with only one cache, and $p = {}$?", p.text()),
       Asks::miss,
       alone,
       {{lossless.value, "did not count a lost request as a miss"},
        {p.value() * lossless.value, "did not count a lost request as a miss"}}},
      {fmt::format("What is it with both caches, and $p = {}$?", p.text()),
       Asks::miss,
       lossy,
       {{alone.value * alone.value, "took the caches to be independent"},
        {alone.value, "used one loss draw for both caches"},
        {lossless.value + (1 - lossless.value) * std::pow(1 - p.value(), 2),
         "took the caches always to hold the same contents"}}}};
  exercise.hints = {
      "If both caches get every request, how can their contents differ?",
      "A lost request is a miss. Do losses change which contents the cache tends to hold?",
      "The caches see the same requests, so they must be solved together. Use `cachechain solve` "
      "with `--caches`, `--delivery` and `--popularity`."};
  exercise.solution.explain(
      fmt::format("Without loss both caches hold the last two distinct requests, so the second "
                  "adds nothing: the user miss is one cache's, $$m = {}.$$ "
                  "Loss only thins a cache's requests and leaves its contents as they were, so one "
                  "lossy cache gives $$(1 − p) + p m = {}.$$ Two caches see the same requests, so "
                  "they must be solved together. Their chain has 21 "
                  "states rather than 36, since mirror images such as AB,AC and AC,AB are merged:",
                  worked(lossless), worked(alone)));
  ChainReport chain = exact_chain(law, {2, {Policy::lru, 2, p}});
  std::ranges::for_each(chain.transitions,
                        [](ChainReport::Transition& move) { move.weight.fraction.clear(); });
  work_through(chain, exercise.solution);
  exercise.solution.explain(fmt::format(
      "The user miss is ${}$, which is {} than the ${}$ without loss. A request that reaches only "
      "one cache makes them differ, and together they then hold all three contents. "
      "Against that stand the requests that are lost.",
      worked(lossy), lossy.value < lossless.value ? "less" : "more", shown(lossless.value)));
  return exercise;
}

Exercise placement_exercise(Draws& draws) {
  const Popularity law = draws.popularity(3, 1, 12, 20);
  const std::vector<Rational> q = exact_probabilities(law);
  const auto miss_at = [&](const Probability& p, const char* start) {
    return exact_miss(law, {2, {Policy::fixed, 2, p}}, start);
  };
  const Probability p(draws.whole(2, 9, 9) / 10.0);
  const Quantity copies = miss_at(p, "AB,AB");
  const Quantity spread = miss_at(p, "AB,AC");
  const Quantity even(1 - q[2] / q[1]);
  const std::string swapped = "took p as the probability of a loss";
  Exercise exercise{.is_degenerate = share_a_mark(copies, spread)};
  exercise.statement.explain(fmt::format(
      "Two static caches each hold two contents, which never change. {} Each request reaches each "
      "cache with probability $p = {}$, independently. The user miss is the "
      "probability that no cache that was reached holds the content.",
      requests_text(law), p.text()));
  exercise.questions = {
      {"What is the user miss if both hold A and B?",
       Asks::miss,
       copies,
       {{miss_at(p.complement(), "AB,AB").value, swapped}, {law[2], "left out the losses"}}},
      {"What is it if one holds A and B, and the other A and C?",
       Asks::miss,
       spread,
       {{miss_at(p.complement(), "AB,AC").value, swapped},
        {1 - p.value(), "left out the second copy of A"}}},
      {"At which $p$ between 0 and 1 are the two placements equally good?",
       Asks::probability,
       even,
       {{1 - even.value, "gave the probability of a loss"}}}};
  exercise.hints = {
      "A request for A is missed only if it is lost on both channels.",
      "Count the copies of each content. A request is missed if it reaches none of them.",
      "Write both user misses as functions of $p$, and set them equal."};
  exercise.solution.explain(fmt::format(
      "Let $q_X$ be the probability of $X$, and $ℓ = 1 − p$. A content with $k$ copies is "
      "missed with probability $ℓ^k$. Replicating gives $$(q_A + q_B) ℓ^2 + q_C = {},$$ "
      "and diversifying gives $$q_A ℓ^2 + (q_B + q_C) ℓ = {}.$$ Their difference is "
      "$(1 − ℓ) (q_C − q_B ℓ)$, which is 0 at $$p = 1 − \\frac{{q_C}}{{q_B}} = {}.$$ Good "
      "channels favour diversity, and bad ones replication:",
      worked(copies), worked(spread), worked(even)));
  Document::Grid grid{.columns = {"p", "AB,AB", "as a decimal", "AB,AC", "as a decimal"}};
  for (const Probability other : {0.1, 0.3, 0.5, 0.7, 0.9}) {
    auto& row = grid.rows.emplace_back(1, other.text());
    for (const char* start : {"AB,AB", "AB,AC"}) {
      std::ranges::copy(fraction_and_decimal(miss_at(other, start)), std::back_inserter(row));
    }
  }
  exercise.solution.add(grid);
  return exercise;
}

}  // namespace cachechain
