// Sizes, expiry and invalidations through the command.

#include "command_runner.hpp"

namespace cachechain {
namespace {

double value_from(const std::string& line, const std::string& metric) {
  return json_from(line)["metrics"][metric]["value"];
}

}  // namespace

TEST_CASE("a size, a timer or a share of invalidations is refused with its range") {
  check_refused("solve --sizes 1,0", "from 1 to");
  check_refused("simulate --ttl -1", "a time of 0 or more");
  check_refused("chain --idle=-3s", "a time of 0 or more");
  check_refused("verify --invalidations 1", "from 0 to below 1");
}

// Each of 10 equally popular contents misses with probability 1 / (1 + rate * T / 10).
TEST_CASE("a time to live is found, in the unit of the request rate") {
  const std::string system = "solve --contents 10 --capacity inf --request-rate 2 ";
  CHECK(json_from(system + "--ttl 1m")["metrics"]["user_miss"]["fraction"] == "1/13");
  const Json found = json_from(system + "--find ttl --target user_hit=0.9");
  CHECK_THAT(found["found"]["value"].get<double>(), WithinAbs(45, 1e-7));
  CHECK_THAT(output_of(system + "--vary ttl=5s,45s --format csv"), mentions("45s"));
}

TEST_CASE("sizes come from a list with units or from the popularity file's column") {
  const Scratch scratch;
  const std::string file =
      scratch.write("a.csv", "url,bytes,views\n/a,1000,5\n/b,2000,3\n/c,1000,2\n");
  const double listed =
      value_from("solve --popularity 5,3,2 --sizes 1,2,1 --capacity 3", "byte_miss");
  CHECK_THAT(value_from("solve --popularity 5,3,2 --sizes 1KB,2KB --capacity 3KB", "byte_miss"),
             WithinAbs(listed, 1e-12));
  CHECK_THAT(
      value_from("solve --capacity 3000 --size-column bytes --popularity " + file, "byte_miss"),
      WithinAbs(listed, 1e-12));
}

TEST_CASE("a saved simulation with every feature gives the same numbers again") {
  const Scratch scratch;
  for (const char* system : {"--caches 2 --delivery 0.9 --capacity 3,inf", "--mu 2", "network",
                             "network --timed --chunks 2"}) {
    CAPTURE(system);
    const Json first = json_from(std::string("simulate ") + system +
                                 " --sizes 1,2 --ttl 9 --idle 4 --invalidations 0.1 --requests 300 "
                                 "--warmup 100 --replications 4");
    CHECK(json_from("simulate " + scratch.write("saved.json", first.dump()))["metrics"] ==
          first["metrics"]);
  }
}

// One router is one cache, so the exact answer for that applies.
TEST_CASE("a network of one router simulates what one cache gives exactly") {
  for (const std::string feature :
       {"--sizes 1,2", "--idle 3", "--invalidations 0.2", "--ttl 5 --ttl-law exponential"}) {
    const std::string system = " --contents 4 --popularity zipf:1 --capacity 3 " + feature;
    CAPTURE(system);
    const Json hit =
        json_from("simulate network --topology path:1 --requests 4000" + system)["metrics"]["hit"];
    // Two and a half times the half-width of a 95% interval is five standard errors.
    const double half_width = hit["high"].get<double>() - hit["value"].get<double>();
    CHECK_THAT(value_from("solve" + system, "user_hit"),
               WithinAbs(hit["value"].get<double>(), 2.5 * half_width));
    check_refused("solve network" + system, "use simulate");
  }
}

// The cache keeps A, so it misses 100 of the 109 bytes of 10 average requests. A third of these
// runs never see B, so the mean of the runs' own ratios is only about 0.6.
TEST_CASE("short runs do not bias the simulated byte miss ratio") {
  const std::string engine = GENERATE("montecarlo", "eventsim");
  const Json miss = json_from(
      "simulate --policy static --popularity 9,1 --sizes 1,100 --capacity 1 --requests 10 "
      "--warmup 0 --replications 2000 --engine " +
      engine)["metrics"]["byte_miss"];
  const double error = miss["standard_error"];
  CHECK(error < 0.005);
  CHECK_THAT(miss["value"].get<double>(), WithinAbs(100.0 / 109, 4.8 * error));
}

}  // namespace cachechain
