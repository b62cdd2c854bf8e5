#include "command_runner.hpp"

namespace cachechain {

TEST_CASE("the proxy's sizes take units") {
  const Json scenario =
      json_from("solve vod --method approximate --capacity 14GB --bandwidth 3.4Gb/s")["scenario"];
  CHECK(scenario["capacity"] == 22756);
  CHECK(scenario["bandwidth"] == 691);
  check_refused("simulate vod --capacity 14Gb/s", "unit");
}

TEST_CASE("a written workload replays to the same counts, jumps included") {
  const Scratch scratch;
  const std::string proxy =
      "simulate vod --policy cc --blocks 50 --capacity 60 --bandwidth 5 --rounds 60:400 ";
  const Json drawn = json_from(proxy +
                               "--videos 5 --abandon 0.2:0.8,1:0.5 --jump-rate 0.02 --jump-length "
                               "10 --replications 1 --write-workload " +
                               scratch.path("w"));
  CHECK_THAT(scratch.read("w"), mentions(" j"));
  CHECK(json_from(proxy + "--workload " + scratch.path("w"))["counts"] == drawn["counts"]);
}

TEST_CASE("workload files are sorted, may be sparse, and are refused by line") {
  const Scratch scratch;
  const auto with = [&](const std::string& text) {
    return "simulate vod --blocks 5 --workload " + scratch.write("w", text);
  };
  const Ran sparse = run(with("viewer;video;arrival;duration\n1;18446744073709551615;1000000000001;"
                              "0\n0;18446744073709551615;1000000000000;3\n") +
                         " --format json");
  CHECK_THAT(sparse.err, mentions("sorted"));
  CHECK(Json::parse(sparse.out)["counts"]["hits"] == 3);
  check_refused(with("0 1 2 0\n1 1 x 0\n"), "line 2");
  check_refused(with("0 1 2\n1 1 3 0\n2 1 3 0\n"), "line 1");
  check_refused(with("0 1 2 0\n1 1 3 0 7\n"), "line 2");
  check_refused(with("0 1 2 0\n") + " --rounds 50:60", "nobody watches");
  check_refused(with("0 1 2 0\n") + " --requests 100", "--requests");
}

TEST_CASE("the series has every round, and the hardware view every part") {
  const Scratch scratch;
  const std::string line =
      "simulate vod --blocks 2 --workload " + scratch.write("w", "0 0 1 0\n1 0 5 0\n");
  const Json series = json_from(line + " --series")["series"];
  REQUIRE(series.size() == 6);
  CHECK(
      series[2] ==
      Json::parse(
          R"({"round":3,"requests":0,"hits":0,"served":0,"denied":0,"fetches":0,"evictions":0,"resident":2,"hit":null,"delivered":null})"));
  CHECK(series[5]["hit"] == 1);
  const Json parts = json_from(line + " --measure --block-bytes 1KB")["hardware"];
  CHECK(parts[1]["part"] == "copying");
  CHECK(parts[2]["mean_ms"] > parts[0]["mean_ms"]);
}

}  // namespace cachechain
