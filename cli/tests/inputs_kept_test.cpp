#include "command_runner.hpp"

namespace cachechain {
namespace {

/// Each @ stands for the file.
std::string with_file(std::string line, const std::string& file) {
  for (std::size_t at = 0; (at = line.find('@', at)) != std::string::npos; at += file.size()) {
    line.replace(at, 1, file);
  }
  return line;
}

}  // namespace

TEST_CASE("no output replaces an input") {
  const std::string trace = "a\nb\na\n";
  const std::string weights = "5\n3\n1\n";
  for (const auto& [line, bytes] : std::vector<std::pair<std::string, std::string>>{
           {"replay @ --capacity 2 --output @", trace},
           {"replay @ --capacity 2 --plot @", trace},
           {"replay @ --write-popularity @", trace},
           {"solve --popularity @ --output @", weights},
           {"solve --vary popularity=uniform,@ --output @", weights},
           {"solve --popularity @ --per-content --plot @", weights},
           {"verify --popularity @ --report @", weights},
           {"sweep --vary popularity=uniform,@ --output @", weights},
           {"sweep --popularity @ --vary capacity=1,2 --sensitivity @", weights},
           {"chain --matrix @ --output @", "0 1\n1 0\n"},
           {"simulate @ --output @", "requests = 100\n"},
           {"solve network --topology @ --draw @", "a b\n"},
           {"simulate vod --blocks 2 --workload @ --write-workload @", "0 0 1 0\n"},
           {"exercise 1 --check @ --output @", "1a = 1/3\n"},
           {"audit --output @ -- sh @ {seed}", "echo 0.5\n"}}) {
    const Scratch scratch;
    check_refused(with_file(line, scratch.write("in.svg", bytes)), "which is an input");
    CHECK(scratch.read("in.svg") == bytes);
  }
}

TEST_CASE("an input is known under any name, and among the files that an output implies") {
  const Scratch scratch;
  const std::string matrix = "2 2\n0 1 1\n1 0 1\n";
  const std::string input = scratch.write("m.tra", matrix);
  std::filesystem::create_symlink(input, scratch.path("soft"));
  std::filesystem::create_hard_link(input, scratch.path("hard"));
  for (const std::string output : {"soft", "hard", "./m.tra", "m --format prism"}) {
    check_refused("chain --matrix " + input + " --output " + scratch.path(output),
                  "which is an input");
  }
  CHECK(scratch.read("m.tra") == matrix);
  CHECK_FALSE(std::filesystem::exists(scratch.path("m.sta")));
}

TEST_CASE("two outputs may share a device, but not a file") {
  const Scratch scratch;
  check_refused(with_file("sweep --vary capacity=1,2 --output @ --plot @", scratch.path("x.gp")),
                "--output and --plot");
  check_refused(
      with_file("sweep --vary capacity=1,2 --output @ --sensitivity @", scratch.path("x.csv")),
      "--output and --sensitivity");
  CHECK(run("sweep --vary capacity=1,2 --output /dev/null --sensitivity /dev/null").status == 0);
}

TEST_CASE("a chain's output that ends in .svg is its diagram") {
  const Scratch scratch;
  output_of("chain --output " + scratch.path("x.svg"));
  CHECK(scratch.read("x.svg").starts_with("<svg"));
  CHECK_THAT(scratch.read("x.svg"), mentions(">AB<"));
  check_refused("chain --contents 10 --output " + scratch.path("large.svg"), "at most 36 states");
  CHECK_FALSE(std::filesystem::exists(scratch.path("large.svg")));
}

}  // namespace cachechain
