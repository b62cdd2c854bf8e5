#include "src/search/search.hpp"

#include <cmath>
#include <numbers>

#include "cachechain/base/errors.hpp"
#include "checking.hpp"
#include "study/options/ranges.hpp"

namespace cachechain {
namespace {

using Goal = SearchPlan::Goal;

Finding search_over(const std::function<double(double)>& metric, Goal goal, double target = 0,
                    bool whole = false, double error = 1e-14) {
  const SearchPlan plan{"x", goal, target, {0, 1, 2, 4, 8, 16, 32, 64}, whole};
  return search(plan, [&](double x, bool /*aside*/) {
    return TrialValue{metric(x), metric(x) - error, metric(x) + error};
  });
}

}  // namespace

TEST_CASE("a search finds the least value that reaches a target, from either side") {
  const auto square = [](double x) { return x * x; };
  CHECK_THAT(search_over(square, Goal::reach, 2).value, WithinAbs(std::numbers::sqrt2, 1e-9));
  CHECK(search_over(square, Goal::reach, 1000, true).value == 32);
  CHECK(search_over(square, Goal::reach, 900, true).value == 30);
  CHECK(search_over([](double x) { return -x; }, Goal::reach, -20.5, true).value == 21);
  CHECK(search_over([](double x) { return std::min(x, 11.0); }, Goal::reach, 11, true).value == 11);
  CHECK(search_over(square, Goal::at_most, 2).value == 0);
  const Finding far = search_over(square, Goal::reach, 5000);
  CHECK((!far.reached && far.value == 64));
}

TEST_CASE("a peak between the first trials is not missed") {
  const auto humped = [](double x) { return std::max(10 - std::abs(x - 5.5), x - 20); };
  const Finding early = search_over(humped, Goal::reach, 9.5);
  CHECK_THAT(early.value, WithinAbs(5, 1e-8));
  CHECK((early.rises && early.falls));
  const Finding best = search_over(humped, Goal::maximum);
  CHECK(best.value == 64);
  CHECK_THAT(best.other_optima.at(0), WithinAbs(5.5, 1e-8));
}

TEST_CASE("a search says what the errors leave open") {
  const Finding line = search_over([](double x) { return x; }, Goal::reach, 20, true, 2.5);
  CHECK((line.low == 18 && line.high == 23));
  const Finding bowl =
      search_over([](double x) { return (x - 11) * (x - 11); }, Goal::minimum, 0, false, 0.005);
  CHECK((bowl.low < 11 && bowl.low > 10.5 && bowl.high > 11 && bowl.high < 11.5));
  CHECK(search_over([](double x) { return std::min(x, 11.0); }, Goal::maximum, 0, true).value ==
        11);
}

TEST_CASE("values without an answer end a search only if the answer may lie beyond them") {
  const auto partial = [](double x) {
    if (x < 3 || x > 21) {
      throw Refused("too much");
    }
    return x;
  };
  CHECK(search_over(partial, Goal::reach, 21, true).value == 21);
  CHECK_THAT(search_over(partial, Goal::at_least, 1, true).gaps.at(0).text(),
             mentions("x=2: too much"));
  CHECK_THROWS_WITH(search_over(partial, Goal::reach, 22, true),
                    mentions("up to x=21, and with x=22"));
  CHECK_THROWS_AS(search_over(partial, Goal::maximum, 0, true), Refused);
  CHECK(search_over(partial, Goal::minimum, 0, true).value == 3);
}

TEST_CASE("ranges may be geometric, and capacities shares") {
  using Texts = std::vector<std::string>;
  CHECK(range_values("0.001:1:x10", false) == Texts{"0.001", "0.01", "0.1", "1"});
  CHECK(range_values("8:1:x1/2", false) == Texts{"8", "4", "2", "1"});
  CHECK(range_values("1:6:x1.3", true) == Texts{"1", "2", "3", "4", "5"});
  CHECK(range_values("1:100:x3.16227766", true) == Texts{"1", "3", "10", "32", "100"});
  CHECK(!range_values("zipf:1", false));
  CHECK(capacity_values("7,10%,0.01%,0%,25%:100%:x2,1:3", 200) ==
        Texts{"7", "20", "1", "0", "50", "100", "200", "1", "2", "3"});
  CHECK(capacity_values("512KB:2MB:x2,0:3GB:1.5GB", 1) ==
        Texts{"512KB", "1MB", "2MB", "0B", "1536MB", "3GB"});
  CHECK(range_values("30s:2m:x2", false) == Texts{"30s", "1m", "2m"});
  CHECK(range_values("500ms:1.5s:500ms", false) == Texts{"500ms", "1s", "1.5s"});
  for (const char* bad : {"0:8:x2", "1:8:x1", "1:8:x0.5", "1:8:x-2", "1:8:y2", "1:1e9", "1MB:8MB:2",
                          "1:8MB:x2", "1s:1MB:x2"}) {
    CAPTURE(bad);
    CHECK_THROWS_AS(capacity_values(bad, 200), BadInput);
  }
}

}  // namespace cachechain
