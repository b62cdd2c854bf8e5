#include "base/rational.hpp"
#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "checking.hpp"

namespace cachechain {

TEST_CASE("a number keeps the fraction that it was given as") {
  for (const char* text : {"0.9", "9/10", "90%", "9e-1", "+.9", " 18 / 20 ", "090%"}) {
    CAPTURE(text);
    CHECK(exact(Number::parse(text)) == Rational(9, 10));
    CHECK(Number::parse(text).value() == 0.9);
  }
  CHECK(exact(Number(0.9)) == Rational(9, 10));
  CHECK(Probability(Number::parse("0.99999999999999999999")).complement().value() == 1e-20);
}

TEST_CASE("what is no finite number is refused") {
  for (const char* text :
       {"", "nan", "inf", "1/0", "0x10", "1e999", "1e-999", "1.2.3", "1/2/3", "--1", "1 2"}) {
    CAPTURE(text);
    CHECK_THROWS_AS(Number::parse(text), BadInput);
  }
  CHECK_THROWS_WITH(Probability(1.2), mentions("1.2"));
  CHECK_THROWS_AS(Probability(Number::parse("1.00000000000000000001")), BadInput);
}

TEST_CASE("counts are decimal, whole and in range") {
  CHECK(parse_count("010") == 10);
  CHECK(parse_count("1e6") == 1'000'000);
  CHECK(parse_count("18446744073709551615") == UINT64_MAX);
  for (const char* text : {"-1", "1.5", "18446744073709551616", "ten"}) {
    CHECK_THROWS_AS(parse_count(text), BadInput);
  }
}

}  // namespace cachechain
