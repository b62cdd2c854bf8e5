#include "command_runner.hpp"

namespace cachechain {

TEST_CASE("tiers are their listed weights, and are saved as they were written") {
  const Json tiered = json_from("solve --policy fifo --popularity TIERS:1x1/2,2X3,1x0");
  CHECK(tiered["scenario"]["popularity"] == "tiers:1x1/2,2x3,1x0");
  CHECK(tiered["metrics"] == json_from("solve --policy fifo --popularity 1/2,3,3,0")["metrics"]);
  CHECK(output_of("simulate --requests 100 --format csv --popularity tiers:2x3,2x1") ==
        output_of("simulate --requests 100 --format csv --popularity 3,3,1,1"));
  check_refused("solve --popularity tiers:4x20,96", "COUNTxWEIGHT");
  check_refused("solve --popularity tiers:", "COUNTxWEIGHT");
  check_refused("solve --popularity tiers:0x1", "'0'");
  check_refused("solve --popularity tiers:3x-1", "negative");
  check_refused("solve --popularity tiers:1e12x1,1x2", "outside the range");
  check_refused("solve --popularity tiers:4x20,96x1 --contents 50", "100 weights");
}

TEST_CASE("1e12 contents are solved, and whatever would list them is refused") {
  const std::string law = " --contents 1e12 --popularity zipf:0.8 --capacity 1000";
  CHECK(json_from("solve" + law)["scenario"]["contents"] == 1'000'000'000'000);
  CHECK(
      json_from(
          "solve --contents 1e12 --find capacity --target user_hit=0.2499999999995 --policy clock")
          ["found"]["value"] == 250'000'000'000);
  for (const char* work :
       {"simulate", "simulate --engine eventsim", "simulate network", "verify", "chain",

        "solve --sizes 1,2", "solve --theta 1", "solve --caches 4 --routing hash",
        "solve --start all", "solve --after 5"}) {
    check_refused(work + law, "at most 100,000,000 can be listed");
  }
  for (const char* other : {"fifo --ttl 5", "clock", "fifo --caches 2 --delivery 0.9"}) {
    check_refused("solve" + law + " --policy " + other, "solve with --method approximate");
  }
  CHECK(run("solve --contents 1e8 --capacity 1000 --max-memory 30MB").status == 0);
  check_refused("solve --policy lfu --method approximate" + law,
                "use simulate, with at most 100,000,000 contents");
}

// Two sets of 2 among 5 alike contents share none, one or both.
TEST_CASE("chain merges contents only when asked, and solve says when it has") {
  const std::string pair = " --policy random --caches 2 --delivery 0.9 --contents ";
  CHECK(json_from("chain" + pair + "5")["states"] == 55);
  CHECK(json_from("chain --merge-contents" + pair + "5")["states"] == 3);
  CHECK_FALSE(json_from("solve" + pair + "3").contains("merged_contents"));
  CHECK(json_from("solve" + pair + "500")["merged_contents"] == true);
}

TEST_CASE("an approximation says how large its error has been, or that nobody knows") {
  const std::string pair =
      "solve --method approximate --policy lru,random --delivery 0.9 --popularity zipf:1 "
      "--contents 99";
  CHECK_THAT(output_of(pair + " --capacity 10"), mentions("0.004"));
  CHECK_THAT(output_of(pair + " --capacity 3"), mentions("not known"));
  CHECK(json_from(pair + " --capacity 3").at("measured_error").is_null());
}

TEST_CASE("a large system's verification shows no other engine's mean as exact, and repeats",
          "[long]") {
  const Scratch scratch;
  output_of(
      "verify --policy sieve --contents 60 --capacity 20 --popularity zipf:1 --resolution 0.2 "
      "--requests 2000 --output " +
      scratch.path("saved.json"));
  const Json saved = Json::parse(scratch.read("saved.json"));
  CHECK(saved["direct"] == false);
  CHECK(saved["checks"][0]["exact"].is_null());
  CHECK(saved["checks"][0]["against"]["engine"] == "montecarlo");
  CHECK(json_from("verify " + scratch.path("saved.json"))["checks"] == saved["checks"]);
}

TEST_CASE("a proxy without a chain is verified on a small one, if its policy has any") {
  const std::string proxy = "verify vod --blocks 20 --capacity 30 --requests 3000 --resolution 1";
  const Json result = json_from(proxy);
  CHECK(result["verdict"] == "pass");
  CHECK(result["direct"] == false);
  check_refused(proxy + " --policy carte", "lru, fifo or random");
}

}  // namespace cachechain
