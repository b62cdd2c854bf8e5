#include "command_runner.hpp"

namespace cachechain {
namespace {

double metric_from(const std::string& line, const std::string& metric) {
  return json_from(line)["metrics"][metric]["value"];
}

}  // namespace

TEST_CASE("the capacity that is found is the least whose own solution reaches the target") {
  const std::string system = "solve --contents 5000 --popularity zipf:0.9 ";
  const Json found = json_from(system + "--find capacity --target user_hit=90%");
  const int capacity = found["found"]["value"];
  CHECK(found["scenario"]["capacity"] == capacity);
  CHECK(metric_from(system + "--capacity " + std::to_string(capacity), "user_hit") >= 0.9);
  CHECK(metric_from(system + "--capacity " + std::to_string(capacity - 1), "user_hit") < 0.9);
  // Under uniform popularity C / N hit, so these are ties.
  CHECK(
      json_from("solve --contents 1000 --find capacity --target user_miss=0.1")["found"]["value"] ==
      900);
  CHECK(json_from("solve --find capacity --target user_hit=1/3")["found"]["high"] == 1);
}

// One cache of 2 among 3 hits 2 p / 3. Two miss least at a delivery below 1, and 1/3 at 1.
TEST_CASE("a search tells of a target out of reach, an optimum at an end, and a turning metric") {
  CHECK_THAT(
      json_from("solve --find delivery --target user_hit=0.5")["found"]["value"].get<double>(),
      WithinAbs(0.75, 1e-10));
  const Ran beyond = run("solve --find delivery --target user_hit=0.7");
  CHECK((beyond.status == 3 && beyond.out.empty()));
  CHECK_THAT(beyond.err, mentions("cannot be reached") && mentions("0.666667"));
  const Json end = json_from("solve --find loss --minimize user_miss --between 0.2:0.6");
  CHECK((end["found"]["value"] == 0.2 && end["found"]["at_end"] == true));
  CHECK_THAT(end["notes"].dump(), mentions("lower end"));
  const Json turning = json_from("solve --caches 2 --find delivery --target user_miss=0.31");
  CHECK(turning["found"]["monotone"] == false);
  CHECK_THAT(turning["notes"].dump(), mentions("misses the target again"));
  const Ran some =
      run("solve --find capacity --target user_hit=0.9 --vary delivery=1,0.5 --format json");
  CHECK(some.status == 3);
  CHECK(Json::parse(some.out)["results"][0]["found"]["value"] == 3);
  CHECK(Json::parse(some.out)["results"][1]["found"]["value"].is_null());
}

// A prototype's search on the renewal integral gave 1.544717.
TEST_CASE("the best timeout is found however wide the range") {
  for (const char* range : {"1:2", "0:1000", "0:1e9", "1e-9:1e9", "1.123456789012345:7"}) {
    const Json best = json_from(std::string("solve --caches 2 --delivery 0.5 --mu 4 --find alpha "
                                            "--minimize response_time --between ") +
                                range);
    CHECK_THAT(best["found"]["value"].get<double>(), WithinAbs(1.54472, 1e-4));
  }
}

// Only room for all gives no misses, and no number of lossy caches does.
TEST_CASE("a target is not reached by rounding, nor missed in silence by a cold start") {
  CHECK(json_from("solve --contents 100 --popularity zipf:8 --find capacity --target user_miss=0")
            ["found"]["value"] == 100);
  CHECK(run("solve --capacity 3 --delivery 0.9999 --find caches --target user_hit=1").status == 3);
  CHECK_THAT(
      run("simulate --contents 50 --warmup 0 --requests 20 --find capacity --target user_hit=0.9")
          .err,
      mentions("Raise --warmup"));
}

TEST_CASE("a saved search places static contents anew for each trial") {
  const Scratch scratch;
  const Json found = json_from(
      "solve --policy static --start best --caches 2 --popularity 6,3,2,1,1,1 --find capacity "
      "--target user_hit=0.8");
  CHECK(json_from("solve " + scratch.write("found.json", found.dump())) == found);
}

TEST_CASE("a simulated search covers the exact answer, and is saved whole") {
  const Scratch scratch;
  for (const std::string question :
       {"--contents 300 --popularity zipf:0.8 --find capacity --target user_hit=0.6",
        "--caches 2 --find delivery --minimize user_miss"}) {
    const double exact = json_from("solve " + question)["found"]["value"];
    const Json found =
        json_from("simulate --requests 2000 --replications 16 --confidence 0.9999 " + question);
    CHECK(found["found"]["low"] <= exact);
    CHECK(found["found"]["high"] >= exact);
    CHECK(found["found"]["high"].get<double>() - found["found"]["low"].get<double>() < exact / 2);
    CHECK(json_from("simulate " + scratch.write("found.json", found.dump())) == found);
  }
  // Giving the option after all ends the file's search.
  CHECK(!json_from("solve --delivery 0.5 " + scratch.path("found.json")).contains("found"));
}

TEST_CASE("a question that cannot be asked is refused with what is wrong") {
  for (const auto& [line, cause] : std::vector<std::pair<std::string, std::string>>{
           {"solve --find capacity", "one of --target"},
           {"solve --minimize user_miss", "add --find"},
           {"solve --find policy --minimize user_miss", "--vary"},
           {"solve --find capacity --target 0.9", "METRIC=VALUE"},
           {"simulate --find capacity --target hits=0.9", "unknown metric"},
           {"simulate --find capacity --target user_hit=0.9 --replications 1", "--replications"},
           {"solve --find capacity --capacity 2 --target user_hit=1", "leave it out"},
           {"solve --find delivery --between 0:2 --target user_hit=1", "at most 1"},
           {"solve --find mu --between 5:1 --minimize fallback", "higher value"},
           {"solve --capacity 1:8:x2", "--vary capacity=1:8:x2"},
           {"solve --vary capacity=10%:50%:x2", "only replay"},
           {"solve --settle 0.1 --mu 1", "without delays"},
           {"chain --hitting ZZ", "no state 'ZZ'"},
           {"chain --at 1", "--after"}}) {
    check_refused(line, cause);
  }
}

TEST_CASE("exact alternatives are one table, with what was asked of each") {
  const std::string line =
      "solve --caches 2 --vary policy=lru,fifo --vary delivery=1,0.9 --irreducible --settle 0.01";
  const std::string table = output_of(line + " --fractions");
  CHECK(std::ranges::count(table, '\n') < 25);
  CHECK_THAT(table, mentions("164003/545600") && mentions("depends on the start"));
  // Lossless LRU caches fall into step for good, and FIFO caches of all but one keep their order.
  const Json results = json_from(line)["results"];
  for (int i = 0; i < 4; ++i) {
    CHECK(results[i]["irreducible"] == (i == 1));
    CHECK(results[i]["settling"]["requests"] > 0);
  }
  CHECK_THAT(output_of(line + " --format csv"),
             mentions("method,settles_after,irreducible,cautions"));
  CHECK(json_from("solve --mu 1 --irreducible")["irreducible"].is_null());
}

TEST_CASE("alternatives that cannot differ are told why, and no others") {
  const std::string policies = " --popularity zipf:1 --vary policy=lru,fifo";
  const std::string simulated = output_of("simulate --mu 1 --requests 500" + policies);
  CHECK_THAT(simulated,
             mentions("theta is inf") && mentions("the same for all") && !mentions("0.000000"));
  CHECK_THAT(output_of("solve --mu 1" + policies), mentions("theta is inf"));
  CHECK_THAT(output_of("simulate --theta 1 --requests 500" + policies), !mentions("Where"));
  CHECK_THAT(output_of("solve" + policies), !mentions("cannot differ"));
  CHECK_THAT(json_from("solve --vary policy=lru,fifo")["notes"].dump(),
             mentions("equally popular"));
}

TEST_CASE("states to reach are named by their labels, whatever those hold") {
  const Scratch scratch;
  const Json pair = json_from("chain --caches 2 --delivery 0.9 --hitting AB,AB;AC,AC");
  CHECK(pair["hitting"]["states"] == Json{"AB,AB", "AC,AC"});
  CHECK(json_from("chain " + scratch.write("pair.json", pair.dump())) == pair);
  const std::string ruin =
      "chain --fractions --matrix " + scratch.write("m.csv", "1,0,0\n0.25,0.5,0.25\n0,0,1\n");
  CHECK(json_from(ruin + " --hitting 3")["hitting"]["time"] == Json{nullptr, nullptr, 0});
  CHECK(json_from(ruin + " --hitting 1,3")["hitting"]["time_fractions"] == Json{"0", "2", "0"});
  CHECK_THAT(output_of(ruin + " --hitting 3 --format csv"), mentions("2,transient,,1/2,"));
}

TEST_CASE("a trace gives its curve, a plot, and its popularity") {
  const Scratch scratch;
  const std::string replay = "replay " + scratch.write("t.txt", "a\nb\na\nc\na\nd\nb\na\n");
  const Json curve = json_from(replay + " --capacity 25%:100%:25%");
  CHECK(curve["scenario"]["capacity"] == Json{1, 2, 3, 4});
  // The repeats come after 1, 1, 3 and 2 other ids.
  for (int i = 0; const int hits : {0, 2, 3, 4}) {
    CHECK(curve["results"][i++]["counts"]["hits"] == hits);
  }
  output_of(replay + " --policy lru,belady --independent --plot " + scratch.path("curve.svg"));
  CHECK_THAT(scratch.read("curve.svg"), mentions("belady") && mentions("were independent"));
  const Json counted =
      json_from(replay + " --warmup 1 --write-popularity " + scratch.path("p.csv"));
  CHECK(json_from("replay " + scratch.write("counted.json", counted.dump()))["scenario"] ==
        counted["scenario"]);
  CHECK(json_from("solve --popularity " + scratch.path("p.csv"))["scenario"]["popularity"] ==
        "3,2,1,1");
}

TEST_CASE("the counts of a trace come with their model's distance from it") {
  const Scratch scratch;
  // Each of 40 ids comes ten times running. One place then misses a tenth of the trace, and 39 of
  // 40 independent requests.
  std::string bursts;
  for (int request = 0; request < 400; ++request) {
    bursts += std::to_string(request / 10) + "\n";
  }
  const Ran ran = run("replay " + scratch.write("t.txt", bursts) +
                      " --format json --write-popularity " + scratch.path("p.csv"));
  CHECK_THAT(ran.err, mentions("off by up to 0.88"));
  const Json gap = Json::parse(ran.out)["model_gap"];
  CHECK(gap["capacity"] == 1);
  CHECK(gap["trace_miss"] == 0.1);
  CHECK_THAT(gap["model_miss"].get<double>(), WithinAbs(39.0 / 40, 1e-6));
  CHECK_THAT(run("solve --popularity " + scratch.path("p.csv")).err,
             mentions("far from that trace"));
}

// The expected values come from the same searches by the exact formula.
TEST_CASE("a search under the approximation leaves the exact answer open, whatever its metric") {
  const std::string system =
      "solve --contents 30 --policy fifo --popularity zipf:1.2 --find capacity --target ";
  for (const std::string target : {"user_hit=0.7", "cache_hit_1=0.7", "origin_load=0.3"}) {
    CAPTURE(target);
    const Json exact = json_from(system + target)["found"]["value"];
    const Json found = json_from(system + target + " --method approximate")["found"];
    CHECK(found["value"] != exact);
    CHECK(found["low"] <= exact);
    CHECK(found["high"] >= exact);
  }
  // Below a capacity of 10 the error has not been measured.
  const std::string small = system + "user_hit=0.4 --method approximate";
  CHECK(json_from(small)["found"]["low"] == 0);
  CHECK(json_from(small)["found"]["high"].is_null());
}

TEST_CASE("searches, sweeps and tables of contents take the approximation of any policy") {
  const std::string system =
      " --policy s3fifo --contents 5000 --popularity zipf:0.9 --method approximate";
  const Json found = json_from("solve" + system + " --find capacity --target user_hit=0.6");
  const int capacity = found["found"]["value"];
  const std::string smaller = system + " --capacity " + std::to_string(capacity - 1);
  CHECK(found["metrics"]["user_hit"]["value"] >= 0.6);
  CHECK(metric_from("solve" + smaller, "user_hit") < 0.6);
  CHECK(found["characteristic_times"][1]["list"] == "ghost");

  const Json by_content = json_from("solve" + smaller + " --per-content");
  double held = 0;
  for (const Json& content : by_content["contents"]) {
    held += content["cache_hit_1"].get<double>();
  }
  CHECK_THAT(held, WithinAbs(capacity - 1, 1e-3));

  // Below a capacity of 10 the error has not been measured.
  const Ran sweep = run("sweep" + system + " --vary capacity=5,500 --format csv");
  CHECK_THAT(sweep.out,
             mentions(",measured_error,") && mentions("," + found["measured_error"].dump() + ","));
}

TEST_CASE("an option that turns on others' defaults names them") {
  const std::string err = run("solve --theta 20 --policy static --gamma 2").err;
  CHECK_THAT(err, mentions("--mu 1") && mentions("--alpha 1") && mentions("--lambda 1") &&
                      !mentions("--gamma"));
  CHECK(run("solve --lambda 1 --mu 1 --theta inf --alpha 1 --gamma 1").err.empty());
  CHECK_THAT(run("simulate network --queue 10 --requests 10 --replications 2").err,
             mentions("--chunks 100") && !mentions("--queue"));
  const Ran sweep = run("sweep --vary mu=1,2 --format csv");
  CHECK_THAT(sweep.err, mentions("--alpha 1") && !mentions("--mu"));
  CHECK_THAT(sweep.out, !mentions("by default"));
}

TEST_CASE("a refusal names the limit that is passed, and no other") {
  check_refused("solve --contents 20000 --theta 20 --in-flight 1", "each of 20,000 contents");
  check_refused("solve --caches 16 --theta 20 --in-flight 1", "15 caches, and not 16");
  check_refused("simulate --requests 1 --warmup 0 --replications 2e7", "replications are over");
}

}  // namespace cachechain
