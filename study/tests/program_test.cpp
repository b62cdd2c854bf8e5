#include "src/verbs/program_simulator.hpp"
#include "testing.hpp"

namespace cachechain {

TEST_CASE("a program's answer is its last number, with the digits it printed") {
  const auto answer = [](const char* text) { return last_number_in(text).value_or(Reading{-1}); };
  CHECK(answer("run 3: cache_hit_1 = 0.25\ndone, v2").value == 0.25);
  CHECK(answer("miss 31.5 %").value == 0.315);
  CHECK(answer("3.10e-1.").value == 0.31);
  CHECK_THAT(answer("3.10e-1").last_digit, WithinAbs(0.001, 1e-18));
  CHECK(answer("seed 7 gave nan").value == -1);
  CHECK(answer("nothing").value == -1);
}

}  // namespace cachechain
