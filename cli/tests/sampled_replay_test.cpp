#include "command_runner.hpp"

namespace cachechain {
namespace {

std::string loop_over_ids(int ids, int rounds) {
  std::string text;
  for (int request = 0; request < ids * rounds; ++request) {
    text += "k" + std::to_string(request % ids) + "\n";
  }
  return text;
}

}  // namespace

// In a loop, FIFO misses everything if the ids do not fit, and else only the first round.
TEST_CASE("a sampled replay labels its estimates, and is saved with its sample") {
  const Scratch scratch;
  scratch.write("loop.txt", loop_over_ids(10'000, 4));
  const std::string line = "replay " + scratch.path("loop.txt") +
                           " --policy fifo,sieve --capacity 5000,2e4 --sample 0.05";
  output_of(line + " --output " + scratch.path("saved.json"));
  const Json results = Json::parse(scratch.read("saved.json"))["results"];
  CHECK(results[0]["sampled_share"] == 0.05);
  CHECK(results[0]["miss_ratio_low"] < 1);
  CHECK(results[0]["miss_ratio_high"] == 1);
  CHECK(results[1]["miss_ratio"] == 0.25);
  CHECK(results[2]["sampled_share"] == 1);
  CHECK(json_from("replay " + scratch.path("saved.json"))["results"] == results);
  CHECK_THAT(output_of(line), mentions("are estimates"));
  CHECK_THAT(output_of(line + " --format csv"),
             mentions("miss_ratio,miss_ratio_low,miss_ratio_high,sampled_share"));
}

TEST_CASE("a sampled replay refuses what its interval does not cover") {
  const std::string log =
      "replay " CACHECHAIN_ROOT "/docs/examples/access.log.gz --capacity 100 --sample ";
  for (const char* other : {"--ttl 5m", "--series 100", "--independent",
                            "--caches 2 --routing hash", "--fetch-time 1s"}) {
    check_refused(log + "0.1 " + other, "--sample does not cover");
  }
  check_refused("replay " CACHECHAIN_ROOT
                "/docs/examples/store.csv --capacity 9 --on-write store --sample 0.1",
                "writes");
  check_refused("replay " CACHECHAIN_ROOT
                "/docs/examples/store.csv --find capacity --target hit_ratio=0.1 --sample 0.1",
                "needs exact counts");
  check_refused(log + "0", "a share of the ids");
  check_refused(log + "2", "a share of the ids");
  check_refused(log + "0.1 --warmup 1e6", "nothing is left to count");
}

}  // namespace cachechain
