#include "base/text.hpp"
#include "cachechain/markov/chain.hpp"
#include "properties.hpp"
#include "src/chain/iteration.hpp"

namespace cachechain {
namespace {

Matrix matrix_of(const std::vector<std::vector<Number>>& rows) {
  Matrix matrix{.start = 0};
  for (std::size_t row = 0; row < rows.size(); ++row) {
    matrix.labels.push_back(std::to_string(row + 1));
    for (std::size_t column = 0; column < rows.size(); ++column) {
      matrix.cells.push_back({row, column, rows[row][column]});
    }
  }
  return matrix;
}

/// A ring with chords, whose weights span three orders of magnitude.
Rows<double> any_irreducible(std::size_t size, std::size_t exits) {
  Rows<double> rows;
  for (StateId state = 0; state < size; ++state) {
    std::map<StateId, double> row{{(state + 1) % size, any_of(1, 1000) / 100.0}};
    row[any_of(0, size - 1)] += any_of(1, 1000) / 100.0;
    if (state < exits) {
      row[size + state] = any_of(1, 100) / 100.0;
    }
    row.erase(state);
    std::ranges::for_each(row, [&](const auto& entry) { rows.add(entry.first, entry.second); });
    rows.end_row();
  }
  return rows;
}

double distance(const Distribution<double>& a, const Distribution<double>& b) {
  return std::transform_reduce(a.probabilities.begin(), a.probabilities.end(),
                               b.probabilities.begin(), 0.0, std::plus(),
                               [](double x, double y) { return std::abs(x - y); });
}

}  // namespace

TEST_CASE("a weakly coupled chain is solved to full precision") {
  const ChainReport chain = describe_chain(matrix_of({{0.5, 0.5, 0, 0},
                                                      {0.5, 0.499999999999, 1e-12, 0},
                                                      {0, 2e-12, 0.499999999998, 0.5},
                                                      {0, 0, 0.5, 0.5}}));
  CHECK_THAT(chain.limit[0].value, WithinAbs(1.0 / 3, 1e-15));
  CHECK_THAT(chain.limit[3].value, WithinAbs(1.0 / 6, 1e-15));
}

TEST_CASE("a periodic chain has its period, limit, powers and steps") {
  const ChainReport chain = describe_chain(matrix_of({{0, 1, 0}, {0.5, 0, 0.5}, {0, 1, 0}}),
                                           {.solve = {.fractions = true}, .power = 2, .after = 3});
  CHECK(chain.classes.at(0).period == 2);
  CHECK(chain.limit[0].fraction == "1/4");
  CHECK(chain.after[1].fraction == "1");
  CHECK(chain.power.size() == 5);
  CHECK(chain.power[0].weight.fraction == "1/2");
}

TEST_CASE("absorption weights the classes") {
  const ChainReport chain =
      describe_chain(matrix_of({{0, 0.5, 0.5, 0}, {0.5, 0, 0, 0.5}, {0, 0, 1, 0}, {0, 0, 0, 1}}));
  CHECK(chain.transient == std::vector<std::size_t>{0, 1});
  CHECK_THAT(chain.limit[2].value, WithinAbs(2.0 / 3, 1e-15));
}

TEST_CASE("Haddad and Monmege's chain, on which iteration stops early, is solved") {
  const std::size_t half = GENERATE(100, 1500);
  Matrix matrix{.labels = std::vector<std::string>(2 * half + 1), .start = half};
  matrix.cells = {{0, 0, 1}, {2 * half, 2 * half, 1}, {half, half - 1, 0.7}, {half, half + 1, 0.3}};
  for (std::size_t i = 1; i < half; ++i) {
    matrix.cells.insert(
        matrix.cells.end(),
        {{i, i - 1, 0.5}, {i, half, 0.5}, {half + i, half + i + 1, 0.5}, {half + i, half, 0.5}});
  }
  CHECK_THAT(describe_chain(matrix).limit[0].value, WithinAbs(0.7, 1e-13));
}

TEST_CASE("a generator is told by its diagonal") {
  const ChainReport chain = describe_chain(matrix_of({{-3, 3}, {1, -1}}));
  CHECK(chain.continuous);
  CHECK_THAT(chain.limit[0].value, WithinAbs(0.25, 1e-15));
}

TEST_CASE("rounded rows are renormalised with a note, and wrong ones refused") {
  CHECK(describe_chain(matrix_of({{0.333, 0.666}, {0.5, 0.5}})).notes.size() == 1);
  CHECK_THROWS_WITH(describe_chain(matrix_of({{0.5, 0.4}, {0.5, 0.5}})), mentions("sums to 0.9"));
  CHECK_THROWS_WITH(describe_chain(matrix_of({{0.9, 0.5}, {0.1, 0.5}})), mentions("transposed"));
  CHECK_THROWS_WITH(describe_chain(matrix_of({{1.5, -0.5}, {0.5, 0.5}})), mentions("negative"));
}

TEST_CASE("rounding is judged from significant digits and single precision") {
  const auto notes_on = [](const std::vector<std::vector<Number>>& rows) {
    return joined(describe_chain(matrix_of(rows)).notes, " ");
  };
  // 1 - 1.23456e-4 and a row of rates to four digits, and 1/3 and 2/3 as floats.
  CHECK_THAT(notes_on({{0.9999, 0.0001235}, {0.3333, 0.6667}}), mentions("renormalised"));
  CHECK_THAT(notes_on({{-123.5, 123.4, 0.01234}, {1, -1, 0}, {2, 0, -2}}), mentions("diagonal"));
  CHECK_THAT(notes_on({{1.0F / 3, 2.0F / 3}, {1, 0}}), mentions("renormalised"));
  CHECK_THAT(notes_on({{33.3, 66.6}, {100, 0}}), mentions("percentages"));
  CHECK_THAT(notes_on({{-2.8e-17, 1}, {1, 0}}), mentions("round-off"));
  CHECK_THAT(notes_on(std::vector(7, std::vector<Number>(7, 0.14))), mentions("renormalised"));
  CHECK(describe_chain(matrix_of({{-1e-17, 1e-17}, {1, -1}})).continuous);
  CHECK_THROWS_WITH(notes_on({{0.33333333, 0.66666967}, {1, 0}}), mentions("more than rounding"));
  CHECK_THROWS_WITH(notes_on({{0.25, 0.74}, {0.12345, 0.87655}}), mentions("more than rounding"));
  CHECK_THROWS_WITH(notes_on({{0, 0}, {0.5, 0.5}}), mentions("put 1 on its diagonal"));
}

TEST_CASE("columns that sum better than the rows are transposed, not rounded") {
  for (const double unit : {0.01, 1e-7}) {
    CHECK_THROWS_WITH(describe_chain(matrix_of({{1 - unit, 2 * unit}, {unit, 1 - 2 * unit}})),
                      mentions("--transpose"));
  }
  CHECK_THROWS_WITH(describe_chain(matrix_of({{-1, 2}, {1, -2}})), mentions("--transpose"));
  CHECK(describe_chain(matrix_of({{0.333, 0.666}, {0.666, 0.333}})).irreducible());
}

TEST_CASE("iteration agrees with elimination inside its stated bound") {
  for_all(60, [] {
    const std::size_t size = any_of(3, 60);
    const double target = std::pow(10, -1.0 * any_of(3, 11));
    const Rows<double> rows = any_irreducible(size, 0);
    const Distribution<double> eliminated = eliminate(rows).value();
    const StoredIteration iteration(rows);
    const Distribution<double> iterated = iteration.stationary(target);
    RC_ASSERT(iterated.error < std::max(target, 1e-9));
    RC_ASSERT(distance(iterated, eliminated) <= iterated.error + eliminated.error);
    std::vector<double> reward(size);
    reward[0] = reward[2] = 1;
    const Bounded mean = iteration.mean(reward, target);
    RC_ASSERT(mean.error <= target);
    RC_ASSERT(std::abs(mean.value - eliminated.probabilities[0] - eliminated.probabilities[2]) <=
              mean.error + eliminated.error);

    const Rows<double> leaky = any_irreducible(size, 2);
    std::vector<double> start(size + 2);
    start[size - 1] = start[size] = 0.5;
    const Distribution<double> ends = StoredIteration(leaky).exits(start, 2, target);
    const Distribution<double> known = eliminate_transient(leaky, start, 2).value();
    RC_ASSERT(ends.error < std::max(target, 1e-9));
    RC_ASSERT(distance(ends, known) <= ends.error + known.error);
  });
}

}  // namespace cachechain
