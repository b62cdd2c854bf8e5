#include <unistd.h>

#include <thread>

#include "cachechain/study/study.hpp"
#include "formats/output/json.hpp"
#include "testing.hpp"

namespace cachechain {
namespace {

const std::string user_miss = "/metrics/user_miss/value";

std::filesystem::path temporary(const std::string& ending) {
  return std::filesystem::temp_directory_path() /
         ("cachechain-run-" + std::to_string(getpid()) + ending);
}

// The classroom pair's user miss is the reference value that the README shows.
TEST_CASE("a verb and a scenario give a result") {
  const Result result =
      run("solve", {.options = {{"caches", 2}, {"delivery", Probability{9, 10}}, {"seed", 3}}});
  CHECK_THAT(result.number(user_miss), WithinAbs(164003.0 / 545600, 1e-15));
  CHECK_THAT(result.text(), mentions("164003/545600"));
  CHECK(result.status() == Status::done);
  CHECK(result.notes() == std::vector<std::string>{"--seed changes nothing here."});
  CHECK_THROWS_AS(result.number("/metrics/hops/value"), BadInput);
  CHECK_THROWS_WITH(result.text("dot"), mentions("markdown"));
  CHECK_THROWS_WITH(run("solve", {.options = {{"delivry", 1}}}), mentions("--delivery"));
  CHECK_THROWS_WITH(run("solve", {.program = {"true"}}), mentions("no program"));
}

// Under the sanitizers this also finds a view that refers to something that its verb has freed.
TEST_CASE("every form of every verb's result can be made after the call") {
  const std::vector<std::uint32_t> ids{5, 6, 5};
  const Setting brief{"requests", 200};
  const Setting varied{"vary", {"capacity=1,2", "delivery=0.5,1"}};
  const std::vector<std::pair<std::string, Scenario>> calls{
      {"solve", {.options = {{"per-content", true}}}},
      {"solve", {.options = {varied}}},
      {"simulate", {.options = {brief}}},
      {"simulate", {.options = {brief, varied}}},
      {"verify", {.system = "network", .options = {brief}}},
      {"sweep", {.options = {varied, {"sensitivity", "-"}}}},
      {"chain", {.options = {{"power", 2}}}},
      {"audit", {.options = {{"replications", 2}}, .program = {"echo", "0.5"}}},
      {"replay", {.options = {{"capacity", 2}}, .trace = std::span(ids)}}};
  for (const auto& [verb, scenario] : calls) {
    CAPTURE(verb);
    const Result result = run(verb, Scenario(scenario));
    CHECK(Json::parse(result.text("json"))["schema"] == 1);
    CHECK_THAT(result.text("csv"), mentions(result.table().columns.back()));
    CHECK_THAT(result.text("latex"), mentions("\\end{document}"));
    const std::filesystem::path picture = temporary(verb == "chain" ? ".svg" : ".gp");
    if (verb == "audit") {
      CHECK_THROWS_AS(result.plot(picture), Refused);
    } else {
      result.plot(picture);
      CHECK(std::filesystem::remove(picture));
    }
  }
}

// A static cache of one misses all but the heaviest weight. The two-state chain has π = (b, a) / (a
// + b).
TEST_CASE("files and matrices may be in memory") {
  const Result read =
      run("solve", {.file = "s.toml",
                    .files = {{"s.toml", "policy = 'static'\ncapacity = 1\npopularity = 'w.csv'"},
                              {"w.csv", "name,count\na,3\nb,1\n"}}});
  CHECK(read.number(user_miss) == 0.25);
  Matrix counts{.labels = {"a", "b"}, .cells = {{0, 0, 1}, {0, 1, 1}, {1, 0, 3}, {1, 1, 0}}};
  const std::vector<Setting> normalize{{"normalize", true}};
  CHECK_THAT(
      run("chain", {.options = normalize, .matrix = counts}).number("/classes/0/stationary/0"),
      WithinAbs(2.0 / 3, 1e-15));
  counts.cells.push_back({2, 0, 1});
  CHECK_THROWS_AS(run("chain", {.options = normalize, .matrix = counts}), BadInput);
}

// One LRU cache among N equally popular contents misses 1 − C / N.
TEST_CASE("calls side by side keep to their own memory limits") {
  const Scenario scenario{.options = {{"contents", 14},
                                      {"capacity", 4},
                                      {"popularity", "zipf:1e-12"},
                                      {"method", "chain"},
                                      {"start", "random"}}};
  bool refused = false;
  const Result roomy = run("solve", scenario, {.progress = [&](std::string_view /*line*/) {
                             if (!refused) {
                               std::thread([&] {
                                 try {
                                   run("solve", scenario, {.max_memory = 1e4});
                                 } catch (const Refused&) {
                                   refused = true;
                                 }
                               }).join();
                             }
                           }});
  CHECK(refused);
  CHECK_THAT(roomy.number(user_miss), WithinAbs(1 - 4.0 / 14, 1e-10));
  CHECK_THROWS_AS(run("solve", scenario, {.max_memory = -1}), BadInput);
}

TEST_CASE("a stopped sweep records no failure, and resumes to the same rows") {
  const std::filesystem::path file = temporary(".csv");
  Scenario scenario{.options = {{"vary", "delivery=0.1:1:0.1"}}};
  const std::string whole = run("sweep", scenario).text("csv");
  scenario.options.emplace_back("output", file.string());
  std::stop_source source;
  source.request_stop();
  CHECK_THROWS_AS(run("sweep", scenario, {.stop = source.get_token()}), Stopped);
  // A progress function's own error must not pass for a point that has no answer.
  const Progress failing = [](std::string_view /*line*/) { throw std::domain_error("enough"); };
  scenario.options.emplace_back("resume", true);
  CHECK_THROWS_AS(run("sweep", scenario, {.progress = failing}), std::domain_error);
  CHECK(run("sweep", scenario).text("csv") == whole);
  CHECK(std::filesystem::remove(file));
}

TEST_CASE("a result is not lost with the file that could not be written") {
  try {
    run("solve", {.options = {{"output", "/dev/full"}}});
    FAIL("the device took the result");
  } catch (const Unfinished& problem) {
    CHECK_THAT(problem.result.number(user_miss), WithinAbs(1.0 / 3, 1e-15));
  }
}

}  // namespace
}  // namespace cachechain
