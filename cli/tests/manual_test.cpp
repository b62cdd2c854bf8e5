#include <set>
#include "base/text.hpp"
#include "command_runner.hpp"
#include "formats/text_source.hpp"
#include "models/policy_facts.hpp"

namespace cachechain {
namespace {

struct Example {
  std::string command;
  std::vector<std::string> shown;
};

/// In a console block, "$ " starts a command. The lines after it must all appear in its output.
std::vector<Example> examples_in(const std::string& page) {
  std::vector<Example> examples;
  bool inside = false;
  for (const std::string& line : split(read_text({CACHECHAIN_ROOT "/" + page}).content, '\n')) {
    if (line.starts_with("```")) {
      inside = line == "```console";
    } else if (inside && !examples.empty() && examples.back().command.ends_with('\\')) {
      examples.back().command.replace(examples.back().command.size() - 1, 1, line);
    } else if (inside && line.starts_with("$ ")) {
      examples.push_back({line.substr(2)});
    } else if (inside && line != "...") {
      examples.back().shown.push_back(line);
    }
  }
  return examples;
}

std::set<std::string> pages_of_manual() {
  std::set<std::string> pages{"README.md"};
  for (const auto& entry : std::filesystem::directory_iterator(CACHECHAIN_ROOT "/docs")) {
    if (entry.path().extension() == ".md") {
      pages.insert("docs/" + entry.path().filename().string());
    }
  }
  return pages;
}

}  // namespace

TEST_CASE("the commands of the README and the manual give what they show", "[long]") {
  const Scratch scratch;
  const std::filesystem::path before = std::filesystem::current_path();
  std::filesystem::current_path(scratch.path(""));
  std::filesystem::create_directory_symlink(CACHECHAIN_ROOT "/docs", "docs");
  std::size_t commands = 0;
  for (const std::string& page : pages_of_manual()) {
    for (const auto& [command, shown] : examples_in(page)) {
      CAPTURE(page, command);
      ++commands;
      CHECK(command.starts_with("cachechain "));
      const Ran ran = run(command.substr(command.find(' ')));
      CHECK(ran.status == (ran.out.find("Verdict: FAIL") != std::string::npos ? 1 : 0));
      std::ranges::for_each(
          shown, [&](const std::string& line) { CHECK_THAT(ran.out + ran.err, mentions(line)); });
    }
  }
  CHECK(commands >= 60);
  std::filesystem::current_path(before);
}

TEST_CASE("each question of the assignment has a command that runs", "[long]") {
  const Scratch scratch;
  const std::filesystem::path before = std::filesystem::current_path();
  std::filesystem::current_path(scratch.path(""));
  int commands = 0;
  for (const std::string& line :
       split(read_text({CACHECHAIN_ROOT "/docs/classroom.md"}).content, '\n')) {
    if (const std::size_t at = line.find("| `cachechain "); at != std::string::npos) {
      const std::string command = split(line.substr(at + 14), '`')[0];
      output_of(command + (command.starts_with("simulate") ? " --requests 100" : ""));
      ++commands;
    }
  }
  CHECK(commands >= 12);
  std::filesystem::current_path(before);
}

TEST_CASE("the manual has each policy's hit probabilities as they are solved", "[long]") {
  std::vector<std::string> kinds;
  for (const std::string& line :
       split(read_text({CACHECHAIN_ROOT "/docs/policies.md"}).content, '\n')) {
    if (const std::vector<std::string> cells = split(line, '|');
        cells.size() == 6 && cells[2].starts_with("0.")) {
      const std::string policy = split(cells[1], '`').at(1);
      kinds.push_back(split(policy, ':')[0]);
      for (const int capacity : {2, 3}) {
        const Json solved = json_from("solve --popularity 10,5,3,2,1 --policy " + policy +
                                      " --capacity " + std::to_string(capacity));
        CHECK_THAT(solved["metrics"]["user_hit"]["value"].get<double>(),
                   WithinAbs(std::stod(cells[capacity]), 5e-7));
      }
    }
  }
  std::vector<std::string> with_chains;
  for (const Policy policy : typical_policies_with_chains()) {
    with_chains.emplace_back(facts_of(policy).kind);
  }
  CHECK(kinds == with_chains);
}

TEST_CASE("every example scenario is a sweep whose first point runs") {
  int files = 0;
  for (const auto& entry : std::filesystem::directory_iterator(CACHECHAIN_ROOT "/docs/examples")) {
    if (entry.path().extension() == ".toml") {
      const std::string name = entry.path().filename().string();
      const std::string lighter =
          name == "network-timed.toml" ? " --chunks 2 --request-rate 1" : "";
      const std::string line =
          "sweep " + entry.path().string() + " --shard 1/100000 --replications 1" +
          (name.starts_with("network") ? " --requests 50 --warmup 0" + lighter : "");
      CHECK(json_from(line)["results"][0]["row"]["status"] == "ok");
      ++files;
    }
  }
  CHECK(files >= 7);
}

}  // namespace cachechain
