#include "src/formulas/counts.hpp"

#include <algorithm>
#include <numeric>

#include "src/formulas/convolution.hpp"
#include "src/formulas/recency.hpp"
#include "testing.hpp"

namespace cachechain {
namespace {

/// Smooth, steep, tied, and shuffled with zeros and a gap.
std::vector<Popularity> awkward_laws() {
  constexpr int contents = 600;
  std::vector<Number> tiers;
  std::vector<Number> gapped;
  for (int i = 0; i < contents; ++i) {
    tiers.emplace_back(i < 4 ? 20 : 1);
    gapped.emplace_back(i % 7 == 0 ? 0 : (1000 + i * 37 % 601) * (i % 100 == 1 ? 1e9 : 1));
  }
  return {Popularity::zipf(contents, 0.8), Popularity::zipf(contents, 4),
          Popularity::uniform(contents), Popularity::weighted(tiers), Popularity::weighted(gapped)};
}

/// Requests reach the counts at these rates, as shares of the time.
struct CountRates {
  double first, second, both;

  Toss toss(double requests) const {
    return toss_of_requests(first * requests, second * requests, both * requests);
  }
};

std::vector<Toss> node_tosses(const CompressedCatalogue& catalogue, CountRates rates, double time) {
  std::vector<Toss> tosses;
  for (const auto& node : catalogue.nodes()) {
    tosses.push_back(rates.toss(node.q * time));
  }
  return tosses;
}

/// P(X < a and Y < b) without one content, adding the others one at a time.
double below_by_definition(const Popularity& popularity, CountRates rates, double time,
                           Content left_out, std::size_t a, std::size_t b) {
  // The first row and column are zeros.
  const std::size_t stride = b + 1;
  std::vector<double> table((a + 1) * stride);
  double* mass = table.data();
  mass[stride + 1] = 1;
  for (Content i = 0; i < popularity.size(); ++i) {
    const auto [neither, first, second, both] =
        rates.toss(i == left_out ? 0 : popularity[i] * time);
    for (std::size_t x = a; x > 0; --x) {
      for (std::size_t cell = x * stride + b; cell > x * stride; --cell) {
        mass[cell] = neither * mass[cell] + first * mass[cell - stride] + second * mass[cell - 1] +
                     both * mass[cell - stride - 1];
      }
    }
  }
  return std::accumulate(table.begin(), table.end(), 0.0);
}

/// When the mean number of contents requested is `count`.
double time_of_doubt(const CompressedCatalogue& catalogue, std::int64_t count) {
  return last_time_with(
      [&](double t) {
        return requested_within(catalogue, t, Counts::full_depth).mean_is_below(count);
      },
      0.1, 1e30);
}

}  // namespace

TEST_CASE("a catalogue's nodes sum and interpolate a smooth function") {
  for (const Popularity& popularity : awkward_laws()) {
    const double time = 1 / popularity[2];
    const auto f = [&](double q) { return std::log1p(q * time); };
    const CompressedCatalogue fine(popularity, 24);
    for (const CompressedCatalogue& catalogue :
         {fine, fine.coarsened(18), fine.merged_below(0.2 / time)}) {
      std::vector<double> at_nodes;
      double sum = 0;
      for (const auto& node : catalogue.nodes()) {
        sum += node.count * at_nodes.emplace_back(f(node.q));
      }
      const std::vector<double> by_content = catalogue.by_content(at_nodes);
      double true_sum = 0;
      double worst = 0;
      for (Content i = 0; i < popularity.size(); ++i) {
        true_sum += f(popularity[i]);
        worst = std::max(worst, std::abs(by_content[i] - f(popularity[i])));
      }
      // f is analytic within π of the real log q, so only rounding is left at these orders.
      CHECK(worst < 1e-13);
      CHECK_THAT(sum, WithinAbs(true_sum, 1e-13 * true_sum));
    }
  }
}

TEST_CASE("a catalogue has few nodes, and keeps tied values exactly") {
  const CompressedCatalogue smooth(Popularity::zipf(100'000, 0.8), 12);
  // log q spans 0.8 · log 100,000 = 9.2, and each end may cut a panel.
  CHECK(smooth.nodes().size() <= 11 * 12);
  CHECK_FALSE(smooth.is_exact());
  CHECK(smooth.merged_below(1e-3).nodes().size() < smooth.nodes().size() / 2);

  const CompressedCatalogue tied(Popularity::listed("3,0,2,3"), 2);
  REQUIRE(tied.nodes().size() == 2);
  CHECK(tied.is_exact());
  CHECK(tied.nodes()[1].count == 2);
  CHECK(tied.by_content(std::vector{5.0, 7.0}, -1) == std::vector{7.0, -1.0, 5.0, 7.0});
}

// The tolerances below allow one rounding for each of the 600 contents.
TEST_CASE("one count by inversion is as by its definition") {
  for (const Popularity& popularity : awkward_laws()) {
    const CompressedCatalogue catalogue(popularity, 28, 140);
    for (const std::size_t count :
         {std::size_t{1}, std::size_t{6}, std::size_t{90}, popularity.requested() - 1}) {
      const double time = time_of_doubt(catalogue, count);
      const Counts counts = requested_within(catalogue, time, Counts::full_depth);
      const std::vector<double> below = catalogue.by_content(counts.others_below(count));
      const std::vector<double> at = catalogue.by_content(counts.others_exactly(count - 1));
      for (const Content i : {1, 599}) {
        CAPTURE(popularity[2], count, i);
        const double expected = below_by_definition(popularity, {1, 0, 0}, time, i, count, 1);
        const double one_less =
            count > 1 ? below_by_definition(popularity, {1, 0, 0}, time, i, count - 1, 1) : 0;
        CHECK_THAT(below[i], WithinAbs(expected, 2e-13));
        CHECK_THAT(at[i], WithinAbs(expected - one_less, 2e-13));
      }
    }
  }
}

TEST_CASE("two counts by inversion and by convolution are as by their definition") {
  struct Question {
    CountRates rates;
    std::size_t a, b;
  };
  for (const Popularity& popularity : awkward_laws()) {
    const CompressedCatalogue whole(popularity, 28, 140);
    for (const auto& [rates, a, b] :
         {Question{{0.1, 0.1, 0.9}, 1, 1}, Question{{0.1, 0.2, 0.9}, 6, 7},
          Question{{1e-3, 1e-3, 1}, 20, 20}, Question{{0, 0, 1}, 8, 9},
          Question{{1, 0.05, 1e-9}, 40, 2}, Question{{0, 2, 1}, 10, 28}}) {
      const double time = time_of_doubt(whole, a);
      const CompressedCatalogue catalogue = whole.merged_below(0.05 / time);
      const std::vector<Toss> tosses = node_tosses(catalogue, rates, time);
      const std::vector<double> inverted =
          catalogue.by_content(Counts(catalogue, tosses, Counts::full_depth).others_below(a, b));
      const std::vector<double> convolved =
          catalogue.by_content(convolved_others_below(catalogue, tosses, a, b));
      for (const Content i : {1, 599}) {
        CAPTURE(popularity[2], a, b, i);
        const double expected = below_by_definition(popularity, rates, time, i, a, b);
        CHECK_THAT(inverted[i], WithinAbs(expected, 2e-13));
        CHECK_THAT(convolved[i], WithinAbs(expected, 2e-13));
      }
    }
  }
}

// Wide enough for the frequencies to be cut off in both directions.
TEST_CASE("an inversion of less depth stays within its stated error") {
  const Popularity popularity = Popularity::zipf(700, 0.3);
  const CompressedCatalogue catalogue(popularity, 20, 100);
  const CountRates rates{0.3, 0.35, 0.7};
  const double time = time_of_doubt(catalogue, 150);
  const double expected = below_by_definition(popularity, rates, time, 0, 150, 158);
  for (const double depth : {8, 16, 28}) {
    const Counts counts(catalogue, node_tosses(catalogue, rates, time), depth);
    CHECK_THAT(counts.others_below(150, 158).back(), WithinAbs(expected, Counts::error_at(depth)));
  }
}

}  // namespace cachechain
