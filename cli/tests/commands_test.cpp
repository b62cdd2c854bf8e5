#include "classroom/verbs.hpp"
#include "command_runner.hpp"

namespace cachechain {

TEST_CASE("the main example shows the fraction, both simulators and a verdict") {
  CHECK_THAT(output_of("verify --policy lru --contents 3 --capacity 2 --caches 2 --delivery 0.9"),
             mentions("164003/545600") && mentions("0.300592") && mentions("step simulator") &&
                 mentions("event simulator") && mentions("round simulator") && !mentions("vod") &&
                 !mentions("video") && mentions("Verdict: PASS"));
}

TEST_CASE("bad input gets status 2 and one line with the value and the remedy") {
  check_refused("solve --delivery 1.2", "'1.2' is not a probability");
  check_refused("solve --delivery nan", "'nan'");
  check_refused("solve --delivery 0.9 --loss 0.1", "only one");
  check_refused("solve --contents 3 --popularity 0.5,0.3", "2 weights");
  check_refused("solve --popularity zpif:1", "did you mean 'zipf'");
  check_refused("solve --start AA", "twice");
  check_refused("solve --policy lur", "did you mean 'lru'");
  check_refused("solve --capacity -1", "'-1'");
  check_refused("solve --capacty 2", "did you mean '--capacity'");
  check_refused("solve --caches 3 --capacity 1,2", "one for each cache");
  check_refused("solve --capacity", "--capacity");
  check_refused("slove", "did you mean 'solve'");
  check_refused("solve --mu -1", "negative");
  check_refused("simulate --mu 1 --engine montecarlo", "eventsim");
  check_refused("solve --capacity", "--capacity needs a value");
  check_refused("chain --contents 40 --capacity 10", "states");
  check_refused(
      "solve --contents 12 --capacity 3 --caches 2 --loss 0.1 --popularity zipf:1 --method chain "
      "--max-memory 10MB",
      "memory limit");
  check_refused("solve --output /no/such/folder/x", "cannot write");
}

TEST_CASE("no trustworthy answer gets status 3") {
  CHECK(run("verify --requests 100 --replications 2").status == 3);
  const Ran unconverged =
      run("solve --contents 30 --capacity 5 --popularity zipf:0.8 --tolerance 1e-20");
  CHECK(unconverged.status == 3);
  CHECK(unconverged.out.empty());
}

TEST_CASE("one seed gives the same output on 1 and 2 threads") {
  for (const std::string line : {"verify --policy fifo --caches 2 --loss 0.1 --requests 4000",
                                 "simulate --mu 2 --requests 500"}) {
    CHECK(output_of(line + " --format json --threads 1") ==
          output_of(line + " --format json --threads 2"));
  }
}

TEST_CASE("a saved result is a scenario that gives the same result") {
  const Scratch scratch;
  const std::string weights = scratch.write("weights.csv", "1/3\n1/3\n1/6\n1/6\n");
  for (const std::string& line : std::vector<std::string>{
           "solve --policy lru,random --loss 1/3 --fractions --popularity " + weights,
           "solve --policy fifo --caches 2 --start all",
           "simulate --theta 2 --alpha inf --gamma 1/3 --fallback-law erlang:3 --requests 300",
           "simulate --requests 300 --seed 18446744073709551615",
           "simulate --requests 200 --precision 0.003",
           "simulate --requests 200 --vary policy=lru,fifo",
           "verify --resolution 0.05 --replications 8", "chain --start AB --power 3 --after 2"}) {
    const std::string first = output_of(line + " --format json");
    // The saved result holds the weights themselves, so it has no note on reading their file.
    Json expected = Json::parse(first);
    if (line.ends_with(weights)) {
      expected["notes"].erase(0);
    }
    CHECK(json_from(line.substr(0, line.find(' ')) + " " + scratch.write("saved.json", first)) ==
          expected);
  }
}

TEST_CASE("options override a scenario file, whose paths start at its folder") {
  const Scratch scratch;
  scratch.write("q.txt", "1\n1\n1\n");
  const std::string file = scratch.write("s.toml",
                                         "policy = ['fifo', 'fifo']\ncapacity = 2\ndelivery = "
                                         "1.0\npopularity = 'q.txt'\nstart = 'AB,AC'\n");
  CHECK(json_from("solve " + file)["metrics"]["user_miss"]["fraction"] == "2/9");
  CHECK(json_from("solve " + file + " --loss 10%")["metrics"]["user_miss"]["fraction"] ==
        "257/1100");
  check_refused("solve " + scratch.write("key.toml", "polcy = 'lru'"), "did you mean 'policy'");
  check_refused("solve " + scratch.write("type.toml", "capacity = true"), "type.toml: capacity");
  check_refused("solve " + scratch.write("syntax.toml", "\npolicy = lru"), "line 2");
  check_refused("solve " + scratch.write("new.json", R"({"schema": 2, "scenario": {}})"), "schema");
}

TEST_CASE("alternatives see the same requests") {
  // With room for one content all policies are the same, so every paired difference is exactly 0.
  const Json results =
      json_from("simulate --capacity 1 --requests 500 --vary policy=lru,fifo,random")["results"];
  CHECK(results.size() == 3);
  CHECK(results[2]["scenario"]["policy"] == "random");
  CHECK(results[2]["difference_from_first"]["user_miss"]["high"] == 0);
}

TEST_CASE("ranges, braces, semicolons and cases span their points") {
  const auto values = [](const std::string& options, const std::string& key) {
    Json found;
    const Json result = json_from("solve " + options);
    for (const Json& point : result["results"]) {
      found.push_back(point["scenario"][key]);
    }
    return found;
  };
  CHECK(values("--vary delivery=0.1:0.3:0.1", "delivery") == Json{0.1, 0.2, 0.3});
  CHECK(values("--vary popularity=zipf:{0.5:1:0.5}", "popularity") ==
        Json::array({"zipf:0.5", "zipf:1"}));
  CHECK(values("--caches 2 --vary start=AB,AB;AB,AC", "start") == Json::array({"AB,AB", "AB,AC"}));
  CHECK(values("--case 'caches=1 capacity=4' --case 'caches=2 capacity=2' --vary loss=0,0.5",
               "caches") == Json{1, 1, 2, 2});
  check_refused("solve --vary policy=lru --vary policy=fifo", "twice");
}

TEST_CASE("a chain's exports read back as the same chain") {
  const Scratch scratch;
  const std::string system = "chain --caches 2 --delivery 0.9 --fractions";
  const Json stationary = json_from(system)["classes"][0]["stationary"];
  for (const std::string name : {"m.csv", "m.mtx"}) {
    output_of(system + " --output " + scratch.path(name));
    const Json again =
        json_from("chain --matrix " + scratch.path(name))["classes"][0]["stationary"];
    REQUIRE(again.size() == 21);
    CHECK_THAT(again[5].get<double>(), WithinAbs(stationary[5].get<double>(), 1e-15));
  }
}

TEST_CASE("a user's labels stay text in every format") {
  const Scratch scratch;
  const std::string chain = "chain --matrix " +
                            scratch.write("m.csv", "=SUM(A1);0.5;0.5\n\"a\"\"\\N}$\";1;0\n") +
                            " --format ";
  CHECK_THAT(output_of(chain + "csv"), mentions("'=SUM(A1)"));
  CHECK_THAT(output_of(chain + "dot"), mentions(R"("a\"\\N}$")"));
  CHECK_THAT(output_of(chain + "latex"), mentions(R"(\textbackslash{}N\}\$)"));
}

TEST_CASE("the event log comes with simulate") {
  CHECK(json_from("simulate --log-events 7 --requests 10")["events"].size() == 7);
}

TEST_CASE("a name is suggested only if it is near, and of use to this verb and system") {
  check_refused("solve --cap 2", "did you mean '--capacity'");
  check_refused("simulate vod --windw 2", "did you mean '--window'");
  check_refused("simulate --report x", "belongs to solve, verify");
  for (const char* line :
       {"solve --colour 3", "simulate --windw 2", "solve --sead 2", "solve --policy hyperbolic",
        "solve --popularity pareto", "solve --vary shape=1,2", "tune",
        "simulate network --topology ipe --origin Paris"}) {
    const Ran ran = run(line);
    CHECK(ran.status == 2);
    CHECK_THAT(ran.err, !mentions("did you mean"));
  }
}

TEST_CASE("a remedy is named only where it would work") {
  const auto complaint = [](const std::string& line) {
    const Ran ran = run(line);
    CHECK(ran.status == 2);
    return ran.err;
  };
  const std::string pair = " --caches 2 --delivery 0.9 --contents 10000 --capacity 1000";
  CHECK_THAT(complaint("chain --policy fifo" + pair), !mentions("--method formula"));
  CHECK_THAT(complaint("solve --policy fifo" + pair), mentions("solve with --method approximate"));
  CHECK_THAT(complaint("solve --policy fifo --method formula" + pair), !mentions("--method chain"));
  CHECK_THAT(
      complaint("solve --policy fifo --caches 20 --loss 0.1 --contents 100 --popularity zipf:1"),
      !mentions("approximate"));
  CHECK_THAT(
      complaint(
          "solve --contents 100 --capacity 10 --fractions --method formula --popularity zipf:1"),
      !mentions("--method chain"));
  CHECK_THAT(complaint("solve --contents 100 --capacity 10 --start all --popularity zipf:1"),
             mentions("without --start all"));
  CHECK_THAT(complaint("solve vod --policy fifo"), !mentions("approximate"));
  CHECK_THAT(complaint("chain --mu 1 --contents 100"), !mentions("--in-flight"));
  CHECK_THAT(complaint("solve vod --fractions"), mentions("without --fractions"));
  CHECK_THAT(complaint("solve --theta 1 --method formula"), mentions("without --method"));
  CHECK_THAT(complaint("chain --mu 1 --power 2"), mentions("no steps"));
  CHECK_THAT(complaint("solve --after 3 --plot x.svg"), !mentions("--start"));
  CHECK_THAT(complaint("solve network --plot x.svg"), !mentions("--start"));
  CHECK_THAT(output_of("solve --policy static --contents 1000 --capacity 9 --popularity zipf:1"),
             mentions("depends on the start") && !mentions("--start all"));
  CHECK_THAT(joined(split(output_of("solve --policy fifo --caches 2"), '\n'), " "),
             mentions("--start all gives the answer for each start"));
}

TEST_CASE("the help lists only what a verb uses, and any other option gets a note") {
  CHECK_THAT(output_of("solve --help"),
             mentions("--precision") && !mentions("--seed") && !mentions("--log-events"));
  CHECK_THAT(output_of("solve vod --help"), !mentions("--series") && !mentions("--per-content"));
  CHECK_THAT(output_of("simulate vod --help"), mentions("--series") && !mentions("--engine"));
  CHECK_THAT(output_of("chain network --help"), !mentions("--timed") && !mentions("--method"));
  const Ran ran = run("solve --seed 3");
  CHECK(ran.out == output_of("solve"));
  CHECK_THAT(ran.err, mentions("--seed changes nothing"));
  CHECK_THAT(run("sweep --vary capacity=1 --run simulate --after 3 --requests 9").err,
             mentions("--after changes nothing") && !mentions("--requests changes"));
}

TEST_CASE("each verb's help has its example") {
  for (const Verb& verb : all_verbs()) {
    CHECK_THAT(output_of(verb.name + " --help"),
               mentions("cachechain " + verb.name) && mentions(verb.example));
  }
}

}  // namespace cachechain
