// Routing, tiers and slow origins through the command.

#include "command_runner.hpp"

namespace cachechain {

TEST_CASE("a layout that cannot be is refused with the reason") {
  check_refused("solve network --topology levels:8,3", "dividing the one before it");
  check_refused("solve network --topology levels:4,2,1 --capacity 1,2", "tier");
  check_refused("solve --fetch-time 50ms --mu 1", "belongs to the model with those delays");
  check_refused("simulate --hit-time 1ms", "--fetch-time");
  check_refused("solve --caches 2 --routing ring", "hash");
}

TEST_CASE("a saved result with a layout gives the same numbers again") {
  const Scratch scratch;
  for (const char* system :
       {"--caches 3 --routing hash --capacity 1", "--caches 2 --routing random --mu 2",
        "--policy fifo --fetch-time 500ms --hit-time 1ms --origin-law erlang:2",
        "network --topology levels:2,1 --capacity 1,2 --policy lru,fifo"}) {
    for (const std::string verb : {"solve ", "simulate "}) {
      CAPTURE(verb, system);
      const char* effort = verb == "simulate " ? " --requests 300 --replications 4" : "";
      const Json first = json_from(verb + system + " --contents 4 --popularity zipf:1" + effort);
      CHECK(json_from(verb + scratch.write("saved.json", first.dump()))["metrics"] ==
            first["metrics"]);
    }
  }
}

TEST_CASE("a fetch time is in seconds, as the request rate is") {
  const std::string system = "solve --policy fifo --contents 6 --popularity zipf:1 ";
  const Json slow = json_from(system + "--fetch-time 2")["metrics"];
  const Json quick = json_from(system + "--fetch-time 20ms --request-rate 100")["metrics"];
  CHECK(quick["delayed_hit"]["fraction"] == slow["delayed_hit"]["fraction"]);
  CHECK_THAT(100 * quick["response_time"]["value"].get<double>(),
             WithinAbs(slow["response_time"]["value"].get<double>(), 1e-12));
}

// Shards of 10 places hold 10 M of the 120 equally popular contents.
TEST_CASE("the number of shards for a target is found") {
  const Json found = json_from(
      "solve --contents 120 --capacity 10 --routing hash --find caches --target user_hit=0.49");
  CHECK(found["found"]["value"] == 6);
}

TEST_CASE("a simulation of a trace counts what its replay counts, with shards and a slow origin") {
  const std::string trace = CACHECHAIN_ROOT "/docs/examples/access.log.gz";
  const std::string layout = " --capacity 20 --caches 4 --routing hash --fetch-time 30s";
  const Json replayed = json_from("replay " + trace + layout)["results"][0];
  const Json simulated = json_from("simulate --trace " + trace + layout + " --warmup 0")["metrics"];
  CHECK(replayed["counts"]["delayed_hits"] > 0);
  CHECK_THAT(simulated["user_miss"]["value"].get<double>(),
             WithinAbs(replayed["miss_ratio"].get<double>(), 1e-12));
  CHECK_THAT(simulated["response_time"]["value"].get<double>(),
             WithinAbs(replayed["response_time"].get<double>(), 1e-9));
}

}  // namespace cachechain
