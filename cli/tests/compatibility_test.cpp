#include "base/text.hpp"
#include "command_runner.hpp"

namespace cachechain {
namespace {

// Every expected value here is what an earlier release wrote.

std::vector<std::filesystem::path> releases() {
  std::vector<std::filesystem::path> folders;
  for (const auto& entry : std::filesystem::directory_iterator(CACHECHAIN_ROOT "/compatibility")) {
    if (entry.is_directory()) {
      folders.push_back(entry.path());
    }
  }
  REQUIRE_FALSE(folders.empty());
  return folders;
}

/// Members and cautions may be added. Bounds and wording may be mended, and a trace is now named by
/// its full path.
void check_kept(const Json& old, const Json& now, double tolerance, const std::string& place) {
  CAPTURE(place);
  if (old.is_object()) {
    for (const auto& [key, value] : old.items()) {
      REQUIRE(now.contains(key));
      if (key == "cautions") {
        for (const Json& caution : value) {
          CHECK(std::ranges::count(now[key], caution) == 1);
        }
      } else if (key != "error" && key != "stationary_error" && key != "limit_error" &&
                 key != "notes" && key != "trace") {
        check_kept(value, now[key], key == "independent" ? 1e-10 : tolerance,
                   joined({place, key}, "/"));
      }
    }
  } else if (old.is_array()) {
    REQUIRE(now.size() == old.size());
    for (std::size_t i = 0; i < old.size(); ++i) {
      check_kept(old[i], now[i], tolerance, place);
    }
  } else if (old.is_number_float()) {
    CHECK_THAT(now.get<double>(), WithinAbs(old.get<double>(), tolerance));
  } else {
    CHECK(now == old);
  }
}

TEST_CASE("a release's results and exercise key give the same numbers again", "[long]") {
  for (const std::filesystem::path& release : releases()) {
    int files = 0;
    for (const auto& entry : std::filesystem::directory_iterator(release / "results")) {
      const std::string name = entry.path().filename();
      const std::string verb = name.substr(0, name.find('-'));
      // What was counted must be the same to the bit, and what was solved within the tolerance.
      check_kept(Json::parse(std::ifstream(entry.path())),
                 json_from(verb + " '" + entry.path().string() + "'"),
                 verb == "simulate" || verb == "replay" ? 0 : 1e-10, name);
      ++files;
    }
    CHECK(files >= 16);
  }
}

TEST_CASE("release 0c27572's half-done journal is resumed, and its finished file is read") {
  const Scratch scratch;
  std::filesystem::copy(CACHECHAIN_ROOT "/compatibility/0c27572", scratch.path(""));
  const auto resume = [&](const std::string& name) {
    return run("sweep " + scratch.path(name + ".toml") + " --resume --output " +
               scratch.path(name + ".csv"));
  };
  const std::string simulated = scratch.read("simulated.csv");
  std::filesystem::remove(scratch.path("simulated.csv"));
  CHECK_THAT(resume("simulated").err, mentions("2 of 6 points done"));
  CHECK(scratch.read("simulated.csv") == simulated);
  CHECK_THAT(resume("simulated").err, mentions("6 of 6 points done"));
  CHECK(scratch.read("simulated.csv") == simulated);

  // Its first four rows have no cautions, and must not pass for rows that need none.
  const std::vector<std::string> old = split(scratch.read("solved.csv"), '\n');
  std::filesystem::remove(scratch.path("solved.csv"));
  CHECK(resume("solved").status == 0);
  const std::vector<std::string> now = split(scratch.read("solved.csv"), '\n');
  REQUIRE(now.size() == old.size());
  for (std::size_t row = 0; row <= 6; ++row) {
    std::vector<std::string> cells = split(now[row], ',');
    const std::string cautions = row <= 4 ? "cautions not recorded" : "none";
    CHECK(cells.end()[-3] == (row == 0 ? "cautions" : cautions));
    cells.erase(cells.end() - 3);
    CHECK(joined(cells, ",") == old[row]);
  }
}

TEST_CASE("release 26966a8's half-done journal is resumed with the same numbers") {
  const Scratch scratch;
  std::filesystem::copy(CACHECHAIN_ROOT "/compatibility/26966a8", scratch.path(""));
  const std::vector<std::string> old = split(scratch.read("simulated.csv"), '\n');
  std::filesystem::remove(scratch.path("simulated.csv"));
  CHECK_THAT(run("sweep " + scratch.path("simulated.toml") + " --resume --output " +
                 scratch.path("simulated.csv"))
                 .err,
             mentions("2 of 6 points done"));
  const std::vector<std::string> now = split(scratch.read("simulated.csv"), '\n');
  REQUIRE(now.size() == old.size());
  // The notes follow the numbers, in quotes, and their wording may be mended.
  for (std::size_t row = 0; row < old.size(); ++row) {
    CHECK(now[row].substr(0, now[row].find('"')) == old[row].substr(0, old[row].find('"')));
  }
}

TEST_CASE("release 26966a8's secret gives its class the same key again", "[long]") {
  const Scratch scratch;
  std::filesystem::copy(CACHECHAIN_ROOT "/compatibility/26966a8", scratch.path(""));
  output_of("exercise " + scratch.path("class.toml") + " --solution --output " +
            scratch.path("now.json"));
  check_kept(Json::parse(scratch.read("key.json"))["questions"],
             Json::parse(scratch.read("now.json"))["questions"], 1e-10, "key");
}

}  // namespace
}  // namespace cachechain
