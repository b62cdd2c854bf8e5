#include <array>

#include "command_runner.hpp"

namespace cachechain {
namespace {

/// A pipe that holds a text, as the shell's <(...) makes one.
class FilledPipe {
 public:
  explicit FilledPipe(const std::string& text) {
    REQUIRE(pipe(ends_.data()) == 0);
    REQUIRE(write(ends_[1], text.data(), text.size()) == std::ssize(text));
    close(ends_[1]);
  }
  ~FilledPipe() { close(ends_[0]); }
  FilledPipe(const FilledPipe&) = delete;
  FilledPipe& operator=(const FilledPipe&) = delete;

  std::string path() const { return "/dev/fd/" + std::to_string(ends_[0]); }

 private:
  std::array<int, 2> ends_{};
};

}  // namespace

TEST_CASE("every verb says what it read, on standard error and in its JSON") {
  const Scratch scratch;
  const std::string weights = " --popularity " + scratch.write("in", "name,views\nx,3\ny,1\nz,1\n");
  const std::string said = "in: 3 contents from column 'views'; the first is 'x', with 0.6.";
  for (const auto& [line, note] : std::vector<std::pair<std::string, std::string>>{
           {"solve" + weights, said},
           {"simulate --requests 100" + weights, said},
           {"verify" + weights, said},
           {"chain" + weights, said},
           {"sweep --vary capacity=1,2" + weights, said},
           {"solve network --topology " + scratch.write("g", "a b\n"), "g: 2 routers and 1 link"},
           {"simulate vod --blocks 2 --workload " + scratch.write("w", "0 0 1 0\n"), "w: 1 viewer"},
           {"chain --matrix " + scratch.write("m", "0 1\n1 0\n"), "m: 2 states"},
           {"replay --capacity 1 " + scratch.write("t", "7\n7\n"), "t: 2 requests"},
           {"exercise 1 --check " + scratch.write("a", "1a = 1\n"), "a: 1 answer"}}) {
    CAPTURE(line);
    const Ran ran = run(line + " --format json");
    const Json result = Json::parse(ran.out);
    CHECK_THAT(ran.err, mentions(note));
    CHECK_THAT((line.starts_with("sweep") ? result["results"][1] : result).at("notes").dump(),
               mentions(note));
  }
}

// A cache of one hits with the probability sum of q^2: 10/16 for the weights 3 and 1, and 1/2 for 1
// and 1.
TEST_CASE("a pipe is read once, however many points and readings use it") {
  for (const std::string verb : {"sweep", "solve"}) {
    const FilledPipe pipe("show,may,june\nx,3,1\ny,1,1\n");
    const Json results = json_from(
        verb + " --capacity 1 --vary weight-column=may,june --vary policy=lru,fifo --popularity " +
        pipe.path())["results"];
    CHECK_THAT(results.at(1)["metrics"]["user_hit"]["value"].get<double>(),
               WithinAbs(0.625, 1e-12));
    CHECK_THAT(results.at(3)["metrics"]["user_hit"]["value"].get<double>(), WithinAbs(0.5, 1e-12));
  }
}

TEST_CASE("a sweep's id follows what came through its pipe") {
  const auto id_for = [](const std::string& weights) {
    const FilledPipe pipe(weights);
    return json_from("sweep --vary capacity=1 --popularity " + pipe.path())["sweep"];
  };
  CHECK(id_for("3\n1\n") == id_for("3\n1\n"));
  CHECK(id_for("3\n1\n") != id_for("3\n2\n"));
}

TEST_CASE("a saved result reads its files the same way again") {
  const Scratch scratch;
  for (const auto& [verb, options] : std::vector<std::pair<std::string, std::string>>{
           {"chain", " --transpose --normalize --decimal comma --matrix " +
                         scratch.write("m", "1.000;2\n5;0\n")},
           {"solve", " network --contents 2 --largest-component --header yes --topology " +
                         scratch.write("g", "a,b\nb,c\nc,d\nx,y\n")},
           {"simulate",
            " vod --blocks 2 --separator / --workload " + scratch.write("w", "0/0/1/0\n")}}) {
    const std::string first = output_of(verb + options + " --format json");
    CHECK(output_of(verb + " " + scratch.write("saved.json", first) + " --format json") == first);
  }
  check_refused("chain --normalize", "--matrix");
  check_refused("solve --decimal dot", "point");
}

TEST_CASE("a count written like thousands gets a note") {
  const Scratch scratch;
  for (const std::string& line :
       {std::string("solve --contents 10.000"), std::string("sweep --vary contents=10.000"),
        "solve " + scratch.write("s.toml", "contents = 10.000\n")}) {
    const Ran ran = run(line + " --format json");
    CHECK_THAT(ran.out, mentions("10.000 is read as 10;"));
    CHECK_THAT(ran.err, mentions("10.000 is read as 10;"));
  }
  CHECK(run("solve --delivery 1.000 --contents 10").err.empty());
}

}  // namespace cachechain
