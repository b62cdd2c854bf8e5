#include <fcntl.h>
#include <sys/stat.h>

#include "base/child_process.hpp"
#include "base/text.hpp"
#include "command_runner.hpp"

namespace cachechain {
namespace {

/// Runs a line of shell in which $0 is the real command.
ChildOutput in_shell(const std::string& script) {
  return run_child({"bash", "-c", script, CACHECHAIN_COMMAND}, 300);
}

TEST_CASE("every caution of solve reaches every table, CSV and plot") {
  const Scratch scratch;
  for (const auto& [options, caution] : std::vector<std::pair<std::string, std::string>>{
           {"--caches 2 --vary policy=fifo,lru", "depends on the start"},
           {"--caches 2 --vary policy=fifo,lru --vary loss=0,0.1", "depends on the start"},
           {"--caches 2 --policy fifo --contents 6 --vary capacity=5 --start ABCDE,EDCBA",
            "may depend on the start"},
           {"--contents 20 --vary method=auto,approximate", "approximate"},
           {"--after 1 --vary capacity=1,2", "not the long run"},
           {"vod --method approximate --vary bandwidth=1,9000", "does not describe this"}}) {
    for (const std::string verb : {"sweep ", "solve "}) {
      const std::string line = verb + options;
      CAPTURE(line);
      CHECK_THAT(output_of(line + " --format csv"), mentions(caution));
      output_of(line + " --title T --plot " + scratch.path("p.gp"));
      CHECK_THAT(scratch.read("p.gp"), mentions(caution));
    }
    CHECK_THAT(output_of("sweep " + options), mentions(caution));
  }
  CHECK_THAT(output_of("verify --caches 2 --policy fifo --requests 4000 --format csv"),
             mentions("depends on the start"));
  output_of("solve network --after 2 --draw " + scratch.path("n.dot"));
  CHECK_THAT(scratch.read("n.dot"), mentions("not the long run"));
  CHECK_THAT(output_of("sweep --caches 2 --vary policy=lru,random"), !mentions("cautions"));
  CHECK(output_of("solve --format csv").starts_with("metric,value,error,fraction,method\n"));
}

TEST_CASE("a title reaches the SVG as it was written") {
  const Scratch scratch;
  // A word joiner keeps gnuplot from reading an escape, and XML from seeing its forbidden ]]>.
  for (const auto& [title, written] : std::vector<std::pair<std::string, std::string>>{
           {"Lab #1: p<0.5", "Lab #1: p&lt;0.5"},
           {"&#x3C; a[b[0]]>1", "&amp;\u2060#x3C; a[b[0]]\u2060>1"},
           {"\\U+221E", "\\\u2060U+221E"},
           {"caf\xE9 1", "caf\uFFFD 1"}}) {
    output_of("sweep --vary delivery=0.5,1 --title '" + title + "' --plot " +
              scratch.path("p.svg"));
    CHECK_THAT(scratch.read("p.svg"), mentions(">" + written + "<"));
  }
}

TEST_CASE("output goes through an open descriptor, after what is there") {
  const Scratch scratch;
  const int log = open(scratch.write("log", "earlier\n").c_str(), O_WRONLY | O_APPEND);
  const std::string name = "/dev/fd/" + std::to_string(log);
  std::filesystem::create_symlink(name, scratch.path("link.csv"));
  output_of("solve --format csv --output " + name);
  output_of("sweep --vary capacity=1,2 --format csv --output " + name);
  output_of("solve --output " + scratch.path("link.csv"));
  close(log);
  const std::string solved = output_of("solve --format csv");
  CHECK(scratch.read("log") ==
        "earlier\n" + solved + output_of("sweep --vary capacity=1,2 --format csv") + solved);
  check_refused("solve --output " + name, "Bad file descriptor");
}

TEST_CASE("a file that is written keeps its mode and its links") {
  const Scratch scratch;
  using std::filesystem::perms;
  std::filesystem::permissions(scratch.write("open.csv", "old"), perms::all);
  std::filesystem::create_hard_link(scratch.write("one.csv", std::string(9000, 'x')),
                                    scratch.path("same.csv"));
  std::filesystem::create_symlink("new.csv", scratch.path("dangling.csv"));
  for (const char* name : {"open.csv", "one.csv", "dangling.csv"}) {
    output_of("solve --output " + scratch.path(name));
  }
  CHECK(std::filesystem::status(scratch.path("open.csv")).permissions() == perms::all);
  CHECK(scratch.read("same.csv") == output_of("solve --format csv"));
  CHECK(scratch.read("new.csv") == scratch.read("same.csv"));
  CHECK(std::distance(std::filesystem::directory_iterator(scratch.path("")), {}) == 5);
}

TEST_CASE("an ending is honoured, or a note says what was written") {
  const Scratch scratch;
  for (const std::string line : {"solve", "simulate --requests 100", "sweep --vary capacity=1,2"}) {
    output_of(line + " --output " + scratch.path("r.tex"));
    CHECK_THAT(scratch.read("r.tex"), mentions("\\begin{tabular}") && mentions("user\\_miss"));
  }
  CHECK_THAT(run("solve --output " + scratch.path("r.pdf")).err,
             mentions("gets a table in plain text"));
  CHECK_THAT(run("sweep --vary capacity=1 --output " + scratch.path("r.xlsx")).err,
             mentions("gets csv"));
  CHECK_THAT(run("solve network --draw " + scratch.path("n.png")).err,
             mentions("gets Graphviz source"));
  CHECK(run("solve --output " + scratch.path("r.txt")).err.empty());
}

TEST_CASE("a fraction too wide for LaTeX is a decimal in its table, and whole below it") {
  // The chance of being back in AB after 60 steps has 3^60, of 29 digits, as its denominator.
  const std::string line = "chain --fractions --power 60";
  const std::string fraction = json_from(line)["power"][0]["fraction"];
  const std::string latex = output_of(line + " --format latex");
  CHECK_THAT(latex,
             mentions("0.166667 [1]") &&
                 mentions(fraction.substr(0, 40) + "\\allowbreak%\n{}" + fraction.substr(40)));
  CHECK_THAT(latex, !mentions("\\frac{" + fraction.substr(0, 20)));
}

// bench/run exports has PRISM itself read such files.
TEST_CASE("PRISM gets named rewards, a property for each metric, and a random start's weights") {
  const Scratch scratch;
  const std::string output = " --format prism --output " + scratch.path("m");
  output_of("chain --capacity 1 --contents 2" + output);
  CHECK(scratch.read("m.tra") == "2 4\n0 0 0.5\n0 1 0.5\n1 0 0.5\n1 1 0.5\n");
  CHECK(scratch.read("m.srew") ==
        "# Reward structure \"user_miss\"\n# State rewards\n2 2\n0 0.5\n1 0.5\n");
  CHECK(scratch.read("m.sta") == "(s)\n0:(0)\n1:(1)\n");
  CHECK_THAT(scratch.read("m.lab"), mentions("0: 0 2\n1: 2\n"));

  // Two caches drawn from A and B are A,A or B,B a quarter of the time each.
  output_of("chain --capacity 1 --contents 2 --caches 2 --loss 0.5 --start random" + output);
  CHECK_THAT(scratch.read("m.tra"), mentions("3 0 0.25\n3 1 0.5\n3 2 0.25\n"));
  CHECK_THAT(scratch.read("m.lab"), mentions("\n3: 0\n") && !mentions(": 0 "));

  const Ran proxy =
      run("chain vod --blocks 1 --capacity 1 --videos 2 --arrivals bernoulli" + output);
  CHECK_THAT(scratch.read("m.props"),
             mentions(R"("hit": (R{"hits"}=? [S]) / (R{"requests"}=? [S]);)"));
  CHECK_THAT(scratch.read("m.hits.srew"), mentions("\"hits\""));
  CHECK_THAT(proxy.err, mentions("-importstaterewards " + scratch.path("m.hits.srew")));
}

TEST_CASE("a limit on the size of files is reported, and leaves nothing in the way") {
  const Scratch scratch;
  const std::string sweep = "$0 sweep --vary capacity=1,2 --output " + scratch.path("s.csv");
  CHECK_THAT(in_shell("(ulimit -f 0; " + sweep + " 2>&1; echo $?); " + sweep).out,
             mentions("File too large\n3\n"));
  CHECK(scratch.read("s.csv").starts_with("capacity,"));
}

TEST_CASE("a program is audited though SIGCHLD was ignored") {
  CHECK_THAT(in_shell("env --ignore-signal=CHLD $0 audit -- sh -c 'echo 0.5' {seed} || true").out,
             mentions("Verdict: FAIL"));
}

TEST_CASE("the scripts' jobs follow the control groups") {
  const Scratch scratch;
  std::filesystem::create_directories(scratch.path("job/step"));
  const std::string script = "export CACHECHAIN_CGROUPS=" + scratch.path("") +
                             " CACHECHAIN_OWN_CGROUPS=" + scratch.write("own", "0::/job/step\n") +
                             "; source '" CACHECHAIN_ROOT "/scripts/common.sh'; ";
  scratch.write("job/step/cpu.max", "max 100000\n");
  CHECK(in_shell(script + "cores").out == in_shell("env -u OMP_NUM_THREADS nproc").out);
  scratch.write("job/memory.max", "2000000000\n");
  CHECK(in_shell(script + "compiler_jobs").out == "1\n");
  scratch.write("job/cpu.max", "50000 100000\n");
  CHECK(in_shell(script + "cores").out == "1\n");
}

}  // namespace
}  // namespace cachechain
