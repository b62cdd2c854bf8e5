#include "command_runner.hpp"

namespace cachechain {
namespace {

const std::string access_log = CACHECHAIN_ROOT "/docs/examples/access.log.gz";
const std::string store_log = CACHECHAIN_ROOT "/docs/examples/store.csv";

// Worked by hand below. Times are in milliseconds.
constexpr const char* short_log =
    "time,key,size,op\n0,a,600,get\n1000,b,600,get\n2000,a,600,get\n2500,a,700,set\n"
    "3000,a,700,get\n9000,b,600,delete\n9000,b,600,get\n";

Json first_result(const std::string& line) { return json_from("replay " + line)["results"][0]; }

}  // namespace

TEST_CASE("replay counts bytes, timers and writes as worked out by hand") {
  const Scratch scratch;
  const std::string log = scratch.write("log.csv", short_log) + " ";
  const auto counts = [&](const std::string& options) {
    return first_result(log + options)["counts"];
  };
  // Every row is a read, and 1KB holds one content.
  CHECK(counts("--capacity 1KB") ==
        Json{{"requests", 7}, {"hits", 3}, {"misses", 4}, {"bytes", 4400}, {"missed_bytes", 2400}});
  CHECK(counts("--capacity 1024")["misses"] == 2);
  CHECK(counts("--capacity 2KB --op-column op") ==
        Json{{"requests", 5}, {"hits", 2}, {"misses", 3}, {"bytes", 3100}, {"missed_bytes", 1800}});
  CHECK(counts("--capacity inf --on-write invalidate")["misses"] == 4);
  CHECK(counts("--capacity inf --on-write ignore")["stale_hits"] == 1);
  // The second request for a comes just as its entry leaves.
  CHECK(counts("--capacity inf --op-column op --ttl 2s --time-unit ms")["misses"] == 4);
  CHECK(counts("--capacity inf --op-column op --ttl 2001 --time-unit ms")["misses"] == 3);
}

TEST_CASE("a search gives a value that meets the target, next to one that does not") {
  const auto ratio_at = [](const std::string& line, const char* metric) {
    return first_result(line)[metric].get<double>();
  };
  const Json bytes =
      json_from("replay " + access_log + " --find capacity --target byte_miss_ratio=0.3");
  const auto capacity = bytes["found"]["value"].get<std::uint64_t>();
  CHECK(bytes["results"][0]["capacity_unit"] == "bytes");
  for (const std::uint64_t less : {0, 1}) {
    const std::string line = access_log + " --capacity " + std::to_string(capacity - less) + "B";
    CHECK((ratio_at(line, "byte_miss_ratio") <= 0.3) == (less == 0));
  }
  const std::string cache = store_log + " --capacity 60 --op-column op ";
  for (const Json& result :
       json_from("replay " + cache +
                 "--policy lru,sieve --find idle --target hit_ratio=50%")["results"]
           .get<std::vector<Json>>()) {
    for (const int less : {0, 1}) {
      const std::string line = cache + "--policy " + result["policy"].get<std::string>() +
                               " --idle " +
                               std::to_string(result["found"]["value"].get<int>() - less);
      CHECK((ratio_at(line, "miss_ratio") <= 0.5) == (less == 0));
    }
  }
  const Ran unreachable = run("replay " + store_log + " --find capacity --target miss_ratio=0.01");
  CHECK(unreachable.status == 3);
  CHECK_THAT(unreachable.err, mentions("cannot be reached"));
}

TEST_CASE("a target for stale hits gives the longest time to live that keeps within it") {
  const std::string cache = store_log + " --capacity inf --on-write ignore ";
  const Json found = first_result(cache + "--find ttl --target stale_ratio=0.01");
  CHECK(found["stale_ratio"] <= 0.01);
  const std::string longer = std::to_string(found["found"]["value"].get<int>() + 1);
  CHECK(first_result(cache + "--ttl " + longer)["stale_ratio"] > 0.01);
  // No time to live goes beyond this one, so the answer is the trace's whole length.
  CHECK(first_result(cache + "--find ttl --target 'stale_ratio<=0.9'")["counts"] ==
        first_result(cache)["counts"]);
}

TEST_CASE("times that cannot be seconds are never shown as seconds") {
  const Scratch scratch;
  const std::string replay = "replay " +
                             scratch.write("ms.csv", "ts,id\n1700000000000,a\n1700000000900,a\n") +
                             " --capacity 1 ";
  CHECK_THAT(run(replay + "--ttl 1000").err, mentions("spans 900 units"));
  check_refused(replay + "--find ttl --target hit_ratio=0.5", "--time-unit");
  CHECK_THAT(output_of(replay + "--find ttl --target hit_ratio=0.5 --time-unit ms"),
             mentions("901ms"));
}

TEST_CASE("alternatives and a series give what separate replays give") {
  const std::string cache = store_log + " --capacity 40 ";
  const Json varied =
      json_from("replay " + cache + "--vary ttl=30s:2m:x4 --vary on-write=store,ignore")["results"];
  REQUIRE(varied.size() == 4);
  CHECK(varied[3]["varied"] == Json{{"ttl", "2m"}, {"on-write", "ignore"}});
  CHECK(varied[3]["counts"] == first_result(cache + "--ttl 120 --on-write ignore")["counts"]);
  const Json series = first_result(cache + "--series 1500")["series"];
  REQUIRE(series.size() == 2);
  CHECK(series[1]["counts"] == first_result(cache + "--warmup 1500")["counts"]);
  CHECK_THAT(output_of("replay " + cache + "--series 30m --format csv"),
             mentions("policy,capacity,start,time,requests,hits,misses,miss_ratio\nlru,40,0,0"));
}

TEST_CASE("a saved replay gives the same numbers again") {
  const Scratch scratch;
  const std::string files =
      scratch.write("1.csv", short_log) + " " +
      scratch.write("2.json",
                    "{\"time\":9500,\"key\":\"a\",\"size\":7,\"op\":\"peek\"}\n{\"time\":\n{"
                    "\"time\":9600,\"key\":\"c\",\"size\":7,\"op\":\"get\"}\n");
  for (const char* options : {"--capacity 1,1KB,inf --ttl 3s --time-unit ms --series 2",
                              "--find capacity --target hit_ratio=0.2",
                              "--capacity 1 --vary idle=1,5000 --case policy=fifo"}) {
    CAPTURE(options);
    const Json saved = json_from("replay " + files + " --reads peek --skip-bad-lines " + options);
    CHECK(saved["results"][0]["counts"]["requests"] == 7);
    CHECK(json_from("replay " + scratch.write("saved.json", saved.dump()))["results"] ==
          saved["results"]);
  }
}

TEST_CASE("a scenario file for the model still serves a replay, whatever it is called") {
  const Scratch scratch;
  const std::string scenario = scratch.write(
      "settings",
      "capacity = 20\nfind = 'delivery'\ntarget = 'user_hit=0.5'\nvary = 'policy=lru,fifo'\n");
  CHECK(json_from("replay " + store_log + " " + scenario)["results"] ==
        json_from("replay " + store_log + " --capacity 20")["results"]);
}

TEST_CASE("faulty options of a replay are refused with a remedy") {
  const std::string replay = "replay " + store_log + " ";
  for (const auto& [options, cause] : std::vector<std::pair<std::string, std::string>>{
           {"--capacity 1GB", "--size-column"},
           {"--capacity 10M", "objects or bytes"},
           {"--capacity -1KB", "from 0B"},
           {"--capacity 1XB", "KB, MB"},
           {"--capacity 9 --ttl -1", "a time of 0 or more"},
           {"--capacity 9 --ttl 3w", "ms, s, min, h, d"},
           {"--capacity 9 --ttl 1m,5m", "--vary"},
           {"--capacity 9 --ttl 5 --policy belady", "optimal only"},
           {"--capacity 9 --series 0", "--series"},
           {"--capacity 9 --offset-column time", "--block-size"},
           {"--capacity 9 --block-size 4KB", "--offset-column"},
           {"--capacity 9 --op-column key", "line 2"},
           {"--find ttl --target miss_ratio=0.5", "--capacity inf"},
           {"--find seed --target miss_ratio=0.5", "capacity, ttl"},
           {"--find capacity --target user_hit=0.5", "hit_ratio"},
           {"--find capacity --target stale_ratio=0.5", "--on-write ignore"},
           {"--find capacity --target hit_ratio=90", "from 0 to 1"},
           {"missing.csv --capacity 9", "missing.csv"}}) {
    check_refused(replay + options, cause);
  }
}

TEST_CASE("plots have axes of bytes and time, the target's line, and values on bars") {
  const Scratch scratch;
  const auto script = [&](const std::string& line) {
    output_of(line + " --plot " + scratch.path("plot.gp"));
    return scratch.read("plot.gp");
  };
  CHECK_THAT(script("replay " + access_log + " --size-column size"),
             mentions("\"1GB\" 1073741824"));
  CHECK_THAT(script("replay " + access_log + " --capacity 1GB --series 1h"),
             mentions("\"12h\" 43200"));
  CHECK_THAT(script("replay " + store_log + " --capacity 9"), mentions("with labels"));
  CHECK_THAT(script("solve --contents 9 --find capacity --target user_hit=0.55"),
             mentions("target, 0.55"));
}

TEST_CASE("a report is one page with the answer, in which a user's text stays text") {
  const Scratch scratch;
  const std::string report = " --report " + scratch.path("page.html");
  output_of("replay " + scratch.write("<b>.csv", "key,size\n<i>,1024\nb,1024\n<i>,1024\nb,1024\n") +
            " --find capacity --target byte_hit_ratio=0.5" + report);
  CHECK_THAT(scratch.read("page.html"),
             mentions("room for 2KB and the policy lru serves 50.0% of the requests") &&
                 mentions("<svg") && mentions("&#60;i&#62;") && !mentions("<i>") &&
                 !mentions("<b>"));
  output_of("solve --contents 4 --capacity 1" + report);
  CHECK_THAT(scratch.read("page.html"),
             mentions("25.0% of the requests") && mentions("<svg") && mentions("cachechain solve"));
}

TEST_CASE("the manual's adapter with a clock passes its audit, and fails with another timer",
          "[long]") {
  const std::string audit =
      "audit --stream --features sizes,writes,deletes --ttl 1m --max-capacity 9 --long-run 0 -- "
      "python3 " CACHECHAIN_ROOT "/docs/examples/adapters/timed_adapter.py {capacity} ";
  CHECK(run(audit + "{ttl}").status == 0);
  const Ran late = run(audit + "61");
  CHECK(late.status == 1);
  CHECK_THAT(late.out, mentions("with expiry") && mentions(" get "));
  check_refused("audit --ttl 5 -- true {capacity}", "--stream");
  check_refused("audit --stream -- true {capacity} {idle}", "--idle");
}

}  // namespace cachechain
