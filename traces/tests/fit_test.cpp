#include "traces/fit.hpp"

#include <map>

#include "cachechain/markov/solve.hpp"
#include "models/request_source.hpp"
#include "models/traffic/trace_gap.hpp"
#include "montecarlo/traffic/traffic_source.hpp"
#include "src/fit/gap_bins.hpp"
#include "testing.hpp"
#include "traces/model_check.hpp"
#include "traffic_systems.hpp"

namespace cachechain {
namespace {

/// The rows must outlive the result.
RereadTrace reread(const RequestColumns& rows) {
  return {[&rows](const RereadTrace::Take& take) {
    for (std::size_t first = 0; first < rows.contents.size(); first += 700) {
      take(rows.batch().part(first, std::min<std::size_t>(700, rows.contents.size() - first)));
    }
  }};
}

RequestColumns synthetic_rows(const FittedModel& model, std::size_t requests) {
  const Traffic traffic({.services = {service_of(model)}});
  TrafficSource source(traffic, Streams{}(Purpose::requests));
  RequestColumns rows;
  while (rows.contents.size() < requests) {
    rows.append(source.next());
  }
  return rows;
}

RequestColumns loop_rows(Content length, std::size_t requests) {
  RequestColumns rows;
  for (std::size_t i = 0; i < requests; ++i) {
    rows.contents.push_back(i % length);
  }
  return rows;
}

}  // namespace

TEST_CASE("a gap's bin is the one whose edges enclose it") {
  const GapBins bins(std::uint64_t{1} << 45);
  for (std::size_t bin = 0; bin < bins.size(); ++bin) {
    CHECK(bins.bin_of(bins.edges()[bin] + 1) == bin);
    CHECK(bins.bin_of(bins.edges()[bin + 1]) == bin);
  }
}

TEST_CASE("a fit has the classes and gaps that plain counting gives") {
  RequestColumns rows = synthetic_rows(bursty_model(), 5000);
  rows.times.clear();
  std::map<Content, std::vector<std::uint64_t>> positions;
  for (std::size_t i = 0; i < rows.contents.size(); ++i) {
    positions[rows.contents[i]].push_back(i);
  }
  const TraceFit fit = fit_trace(reread(rows));
  const std::vector<std::uint64_t>& edges = fit.model.gap_edges;
  // By the most requests that the class's contents may have.
  std::map<std::size_t, FittedModel::ContentClass> expected;
  for (const auto& [content, own] : positions) {
    FittedModel::ContentClass& one =
        expected[own.size() <= 4 ? own.size() : std::bit_ceil(own.size())];
    ++one.contents;
    for (std::size_t i = 1; i < own.size(); ++i) {
      const std::size_t bin =
          std::ranges::lower_bound(edges, own[i] - own[i - 1]) - edges.begin() - 1;
      one.gaps.resize(std::max(one.gaps.size(), bin + 1));
      ++one.gaps[bin];
    }
  }
  REQUIRE(fit.model.classes.size() == expected.size());
  for (std::size_t j = 0; const auto& [most, one] : expected) {
    CHECK(fit.model.classes[j].contents == one.contents);
    CHECK(fit.model.classes[j++].gaps == one.gaps);
  }
  CHECK(fit.model.distinct == positions.size());
  CHECK(fit.requested_once == expected[1].contents);
}

TEST_CASE("a fit finds the exponent of exact Zipf counts") {
  RequestColumns rows;
  for (Content rank = 1; rank <= 100; ++rank) {
    rows.contents.insert(rows.contents.end(), std::lround(2000 * std::pow(rank, -0.8)), rank - 1);
  }
  // Rounding changes the least count, of 50, by up to 1%.
  CHECK_THAT(fit_trace(reread(rows)).zipf_exponent.value(), WithinAbs(0.8, 0.003));
}

TEST_CASE("an id that is deleted or invalidated comes back as a new content") {
  using enum Operation;
  RequestColumns rows;
  for (int round = 0; round < 300; ++round) {
    rows.operations.insert(rows.operations.end(), {read, read, write, read, read, erase});
  }
  rows.contents.resize(rows.operations.size());
  RereadTrace trace = reread(rows);
  const FittedModel storing = fit_trace(trace).model;
  CHECK(storing.distinct == 1);
  CHECK(storing.requests() == 1200);
  CHECK(storing.classes.at(0).contents == 300);
  trace.on_write = OnWrite::invalidate;
  CHECK(fit_trace(trace).model.classes.at(0).contents == 600);
}

TEST_CASE("a fitted timer follows a load that varies") {
  // Each id is requested twice, 5 requests apart. Half of the time, requests come 100 times faster.
  RequestColumns rows;
  double now = 0;
  for (Content i = 0; i < 4000; ++i) {
    rows.contents.push_back(i / 10 * 5 + i % 5);
    rows.times.push_back(now += i < 2000 ? 1 : 100);
  }
  const FittedModel model = fit_trace(reread(rows)).model;
  // So an idle time of 5 or less gets no hit, and one a little longer half of the possible ones.
  const auto hit = [&](double idle) {
    return solve(traffic_system(model, {{Policy::lru, unlimited_capacity, 1, {.idle = idle}}}))
        .metrics["user_hit"]
        .value;
  };
  CHECK_THAT(hit(5), WithinAbs(0, 0.002));
  CHECK_THAT(hit(500), WithinAbs(0.25, 0.002));
}

TEST_CASE("fitting a synthetic trace gives back the model that wrote it", "[long]") {
  const FittedModel model = sized_bursty_model();
  const FittedModel again = fit_trace(reread(synthetic_rows(model, 1'000'000))).model;
  // A content's requests come up to about 20 at a time, so a ratio's standard error is below
  // √(20 / 4 / 1e6) = 0.0022. The refit also splits each class by its counts and sizes.
  for (const char* policy : {"lru", "fifo", "2q", "s3fifo"}) {
    for (const std::size_t capacity : {100, 1000}) {
      const std::vector<Cache> cache{{policy_named(policy), capacity}};
      const Solution first = solve(traffic_system(model, cache));
      const Solution second = solve(traffic_system(again, cache));
      for (const char* metric : {"user_miss", "byte_miss"}) {
        CAPTURE(policy, capacity, metric);
        CHECK_THAT(second.metrics[metric].value, WithinAbs(first.metrics[metric].value, 0.009));
      }
    }
  }
}

TEST_CASE("the gap that is stated for a loop covers its error at every capacity") {
  const RequestColumns rows = loop_rows(150, 3000);
  TraceFit fit = fit_trace(reread(rows));
  for (const ComparedCurve& curve : compare_with_trace(fit, reread(rows), {Policy::lru}, 1)) {
    fit.model.checks.push_back(curve.gaps());
  }
  for (std::size_t capacity = 1; capacity <= 200; ++capacity) {
    const Solution solution = solve(traffic_system(fit.model, {{Policy::lru, capacity}}));
    // LRU misses every request of a loop that does not fit, and else only the first round.
    const double replayed = capacity < 150 ? 1 : 0.05;
    CAPTURE(capacity);
    // The check passes over a capacity whose gap is within 0.002 of a checked one's.
    CHECK(std::abs(solution.metrics["user_miss"].value - replayed) <=
          solution.measured_error.value() + 0.002);
    if (capacity == 149) {
      CHECK(solution.trace_gap->is_large);
    }
  }
}

TEST_CASE("a trace that is too short, or changes between the passes, is not fitted") {
  CHECK_THROWS_WITH(fit_trace(reread(loop_rows(10, 999))), mentions("at least 1,000"));
  RequestColumns rows = loop_rows(10, 1000);
  const RereadTrace growing{[&](const RereadTrace::Take& take) {
    take(rows.batch());
    rows.contents.push_back(10);
  }};
  CHECK_THROWS_WITH(fit_trace(growing), mentions("changed"));
}

}  // namespace cachechain
