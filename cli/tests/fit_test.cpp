#include <fmt/format.h>

#include "base/split_mix.hpp"
#include "command_runner.hpp"

namespace cachechain {
namespace {

/// A log with sizes, times and operations, whose ids come in bursts.
std::string bursty_log(int rows) {
  SplitMix draws;
  std::string text = "time,key,size,op\n";
  for (int row = 0; row < rows; ++row) {
    const std::uint32_t id = draws.bits() % 2 == 0 ? draws.bits() % 40 : row / 4 + draws.bits() % 9;
    const std::uint32_t kind = draws.bits() % 20;
    text += fmt::format("{},secret{},{},{}\n", row / 3, id, 100 + id % 7 * 150 + draws.bits() % 9,
                        std::array{"set", "delete", "get"}.at(std::min(kind, 2U)));
  }
  return text;
}

/// A log and its model, in a folder of their own.
struct FittedLog {
  FittedLog() {
    result = json_from(fmt::format("fit {} --policy lru,fifo --output {}", log, model));
  }

  Scratch scratch;
  std::string log = scratch.write("log.csv", bursty_log(3000));
  std::string model = scratch.path("model.json");
  Json result;
};

double value_of(const Json& result, const std::string& metric = "user_miss") {
  return result["metrics"][metric]["value"];
}

}  // namespace

TEST_CASE("fit's curves are those of replay and solve, and its file holds no key") {
  const FittedLog fitted;
  CHECK(fitted.result["requests"] == 3000);
  CHECK_THAT(fitted.scratch.read("model.json"), !mentions("secret") && !mentions("log.csv"));
  CHECK(fitted.result["model"] == Json::parse(fitted.scratch.read("model.json")));
  std::set<std::string> axes;
  for (const Json& curve : fitted.result["curves"]) {
    const std::string axis = curve["axis"];
    axes.insert(axis);
    const Json& point = curve["points"][curve["points"].size() / 2];
    const bool is_capacity = axis == "objects" || axis == "bytes";
    const std::string cache = fmt::format(
        "--policy {} --capacity {}{}{}", curve["policy"].get<std::string>(),
        is_capacity ? "" : "inf --" + axis + " ", point["at"].dump(), axis == "bytes" ? "B" : "");
    CAPTURE(cache);
    const Json replayed =
        json_from(fmt::format("replay {} --size-column size {}", fitted.log, cache));
    const Json solved = json_from(fmt::format("solve --traffic {} {}", fitted.model, cache));
    CHECK(point["replay_miss"] == replayed["results"][0]["miss_ratio"]);
    CHECK(point["replay_byte_miss"] == replayed["results"][0]["byte_miss_ratio"]);
    CHECK(point["model_miss"] == value_of(solved));
    CHECK(point["model_byte_miss"] == value_of(solved, "byte_miss"));
    CHECK(solved["measured_error"] >= std::abs(point["gap"].get<double>()));
  }
  CHECK(axes.size() == 4);
}

TEST_CASE("every form of answer from a model carries its gap") {
  const FittedLog fitted;
  const std::string system = " --traffic " + fitted.model;
  const Json gap = json_from("solve --capacity 20" + system)["measured_error"];
  const std::string brief = " --requests 300 --replications 16";
  for (const std::string& line :
       {std::string("solve --capacity 20"), std::string("solve --vary capacity=20,21"),
        std::string("sweep --vary capacity=20,21"), "simulate --capacity 20" + brief,
        "simulate --vary capacity=20,21" + brief,
        "sweep --run simulate --vary capacity=20,21" + brief,
        "simulate network --topology path:1 --capacity 20" + brief,
        "verify --capacity 20 --resolution 0.5" + brief}) {
    CAPTURE(line);
    CHECK_THAT(output_of(line + system), mentions("fitted model"));
    CHECK_THAT(output_of(line + system + " --format csv"), mentions("measured_error") &&
                                                               mentions(gap.dump()) &&
                                                               mentions("from a fitted model"));
    CHECK_THAT(json_from(line + system).dump(), mentions("\"measured_error\":" + gap.dump()));
  }
  CHECK(json_from("solve --policy arc --capacity 20" + system)["measured_error"].is_null());
  CHECK_THAT(output_of("solve --policy arc --capacity 20" + system), mentions("NOT CHECKED"));
}

TEST_CASE("a search on a model finds the least capacity, in objects or in bytes") {
  const FittedLog fitted;
  const std::string solve = "solve --traffic " + fitted.model;
  for (const auto& [metric, unit] : {std::pair{"user_miss", ""}, {"byte_miss", "B"}}) {
    const Json found = json_from(fmt::format("{} --find capacity --target {}=0.5", solve, metric));
    const auto capacity = found["found"]["value"].get<std::uint64_t>();
    CHECK(value_of(found, metric) <= 0.5);
    CHECK(value_of(json_from(fmt::format("{} --capacity {}{}", solve, capacity - 1, unit)),
                   metric) > 0.5);
  }
}

TEST_CASE("a simulated search on a model blames the warm-up only if that is short") {
  const FittedLog fitted;
  const std::string search = "simulate --traffic " + fitted.model +
                             " --find capacity --between 10:100 --target user_hit=0.5 "
                             "--requests 2000 --replications 16 --warmup ";
  CHECK_THAT(output_of(search + "20000"), !mentions("warm-up may be too short"));
  CHECK_THAT(output_of(search + "0"), mentions("warm-up may be too short"));
}

TEST_CASE("a synthetic trace has the requests that the simulation measured") {
  const FittedLog fitted;
  const std::string trace = fitted.scratch.path("synthetic.csv");
  const Json simulated = json_from(fmt::format(
      "simulate --traffic {} --capacity 9KB --warmup 0 --requests 2500 --write-trace {}",
      fitted.model, trace));
  const Json replayed = json_from("replay --capacity 9KB " + trace)["results"][0];
  CHECK(replayed["counts"]["requests"] == 2500);
  CHECK(replayed["miss_ratio"] == value_of(simulated));
  CHECK(replayed["byte_miss_ratio"] == value_of(simulated, "byte_miss"));
}

TEST_CASE("one lossless cache or router that is sent a trace gives the replay's counts") {
  const Scratch scratch;
  const std::string log = scratch.write("log.csv", bursty_log(2000));
  const std::string cache =
      GENERATE("--capacity 30 --warmup 100", "--policy arc --capacity 9KB",
               "--policy sieve --capacity 30 --ttl 20s",
               "--policy s3fifo --capacity 9KB --op-column op --idle 15",
               "--capacity inf --ttl 9s --time-unit 500ms --on-write invalidate");
  CAPTURE(cache);
  const Json replayed = json_from(fmt::format("replay {} {}", log, cache))["results"][0];
  for (const std::string engine : {"montecarlo", "eventsim"}) {
    const std::string line = fmt::format("--trace {} {} --engine {}", log, cache, engine);
    const Json simulated = json_from("simulate " + line);
    CHECK(value_of(simulated) == replayed["miss_ratio"]);
    CHECK(value_of(json_from("simulate network --topology path:1 " + line), "server_hit") ==
          replayed["miss_ratio"]);
    if (replayed.contains("byte_miss_ratio")) {
      CHECK(value_of(simulated, "byte_miss") == replayed["byte_miss_ratio"]);
    }
  }
}

TEST_CASE("lossy caches that are sent a trace lose its requests independently") {
  // Each id is requested twice, and the second hits in a cache that both requests reach.
  std::string text;
  for (int i = 0; i < 2000; ++i) {
    text += std::to_string(i / 2) + "\n";
  }
  const Scratch scratch;
  const Json miss = json_from("simulate --caches 2 --delivery 0.8 --trace " +
                              scratch.write("pairs.txt", text))["metrics"]["user_miss"];
  CHECK_THAT(miss["value"].get<double>(),
             WithinAbs(1 - (1 - 0.36 * 0.36) / 2, 4 * miss["standard_error"].get<double>()));
}

TEST_CASE("a saved result with a model or a trace gives the same numbers again") {
  const FittedLog fitted;
  for (const std::string& line :
       {fmt::format(
            "simulate --traffic {0} --traffic {0} --traffic-shares 1,3 --scale 2 --capacity 9KB "
            "--ttl 1m --requests 500 --replications 4",
            fitted.model),
        fmt::format("simulate network --trace {} --op-column op --capacity 9KB --strategy fix:0.5",
                    fitted.log),
        fmt::format("solve --traffic {} --request-rate 5 --capacity inf --ttl 1m", fitted.model),
        fmt::format("fit {} --policy lru", fitted.log)}) {
    const std::string saved = output_of(line + " --format json");
    CHECK(output_of(line.substr(0, line.find(' ')) + " --format json " +
                    fitted.scratch.write("saved.json", saved)) == saved);
  }
}

TEST_CASE("a scenario's trace is simulated only if nothing else gives the requests") {
  const Scratch scratch;
  scratch.write("log.csv", bursty_log(100));
  const std::string of_trace =
      scratch.write("a.toml", "trace = \"log.csv\"\nid-column = \"key\"\n");
  CHECK(json_from("simulate " + of_trace)["requests"] == 100);
  const Json of_law = json_from("simulate --contents 4 --requests 50 " + of_trace);
  CHECK(of_law["scenario"]["popularity"] == "uniform");
  CHECK_THAT(of_law["notes"].dump(), mentions("plays no part"));
  CHECK(json_from("simulate --vary contents=4,5 --requests 50 " + of_trace)["results"].size() == 2);
}

TEST_CASE("a sweep is not resumed with a model that has changed") {
  const FittedLog fitted;
  const std::string sweep = fmt::format("sweep --traffic {} --vary capacity=5,6 --output {}",
                                        fitted.model, fitted.scratch.path("rows.csv"));
  output_of(sweep);
  output_of(sweep + " --resume");
  output_of(fmt::format("fit {} --no-check --output {}", fitted.log, fitted.model));
  CHECK(run(sweep + " --resume").status == 2);
}

TEST_CASE("a damaged, newer or foreign model is refused, and a reformatted one is read") {
  const FittedLog fitted;
  const std::string text = fitted.scratch.read("model.json");
  const auto solve = [&](const std::string& bytes) {
    return "solve --traffic " + fitted.scratch.write("changed.json", bytes);
  };
  Json changed = Json::parse(text);
  Json& count = changed["classes"].back()["gaps"].front();
  count = count.get<int>() + 1;
  check_refused(solve(changed.dump()), "checksum");
  changed["version"] = 2;
  check_refused(solve(changed.dump()), "use a newer one");
  changed.erase("version");
  check_refused(solve(changed.dump()), "damaged");
  check_refused(solve(text.substr(0, text.size() / 2)), "cut short");
  check_refused(solve("1\n2\n"), "not a fitted model");
  check_refused("solve " + fitted.model, "give it with --traffic");
  const double miss = value_of(json_from("solve --traffic " + fitted.model));
  // The plain JSON type sorts the members.
  CHECK(value_of(json_from(solve(nlohmann::json::parse(text).dump(4)))) == miss);
  CHECK(value_of(json_from(solve(fitted.result.dump()))) == miss);
}

TEST_CASE("a model of version 1 is still read") {
  // Its 1,000 contents have two requests each, and the gaps are 1 or 2. Half of those are over an
  // idle time of 1.
  const Json solved =
      json_from("solve --capacity inf --idle 1 --request-rate 1 --traffic " CACHECHAIN_ROOT
                "/formats/fuzz/seeds/model.json");
  CHECK_THAT(value_of(solved), WithinAbs(0.75, 1e-12));
}

TEST_CASE("options that a model or a trace cannot take are refused") {
  const FittedLog fitted;
  const std::string traffic = " --traffic " + fitted.model;
  check_refused("solve --contents 5" + traffic, "already gives the requests");
  check_refused("solve --settle 0.1" + traffic, "needs a fixed catalogue");
  check_refused("solve --capacity 1MB,3" + traffic, "give all a unit");
  check_refused("solve --traffic-shares 1,2" + traffic, "give one for each");
  check_refused("solve --policy 2q --ttl 100" + traffic, "use simulate");
  check_refused("simulate --mu 1" + traffic, "leave out the delays");
  check_refused("simulate network --timed" + traffic, "timed mode");
  check_refused("solve --scale 2", "add --traffic");
  check_refused("simulate --id-column 2", "add --trace");
  check_refused("simulate vod --trace " + fitted.log, "not an option of the system");
  check_refused("simulate --requests 3001 --trace " + fitted.log, "has only 3,000");
  check_refused("simulate --write-trace " + fitted.model + traffic, "is an input");
  check_refused(fmt::format("fit {0} --output {0}", fitted.log), "is an input");
  const std::string bare = " --traffic " CACHECHAIN_ROOT "/formats/fuzz/seeds/model.json";
  check_refused("solve --capacity 1MB" + bare, "needs sizes");
  check_refused("solve --ttl 5" + bare, "has no times");
  const std::string model = fitted.scratch.read("model.json");
  check_refused(fmt::format("fit {} --output {}",
                            fitted.scratch.write("short.csv", bursty_log(999)), fitted.model),
                "at least 1,000");
  CHECK(fitted.scratch.read("model.json") == model);
}

TEST_CASE("fit says why it leaves a column out, and never takes milliseconds for seconds") {
  std::string text = "time,key,size\n";
  for (int row = 0; row < 1200; ++row) {
    text += fmt::format("{},k{},{}\n", 1'900'000'000'000 + row, row % 7, row == 1100 ? "x" : "9");
  }
  const Scratch scratch;
  const std::string fit = "fit --no-check " + scratch.write("log.csv", text);
  const Json bare = json_from(fit);
  CHECK_FALSE((bare.contains("seconds") || bare.contains("total_size")));
  CHECK_THAT(bare["notes"].dump(), mentions("--time-unit ms") && mentions("line 1102"));
  check_refused(fit + " --time-column time", "--time-unit ms");
  CHECK_THAT(json_from(fit + " --time-unit ms")["seconds"].get<double>(), WithinAbs(1.199, 1e-9));
}

TEST_CASE("a timer that is finer than the trace's times has no stated gap") {
  const FittedLog fitted;
  const std::string solve = "solve --capacity inf --traffic " + fitted.model;
  CHECK(json_from(solve + " --idle 100ms")["measured_error"].is_null());
  CHECK(json_from(solve + " --idle 1s")["measured_error"].is_number());
  CHECK_THAT(run(solve + " --idle 1s --request-rate 6.006").err, mentions("2 times as fast"));
}

}  // namespace cachechain
