#include <fcntl.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include <csignal>
#include <thread>

#include "base/child_process.hpp"
#include "base/text.hpp"
#include "command_runner.hpp"

namespace cachechain {
namespace {

const std::string small_sweep =
    "sweep --contents 4 --run verify --requests 1500 --replications 8 --resolution 0.5 --vary "
    "caches=1,2 --vary delivery=0.5,1,1.5 --vary policy=lru,random";

std::vector<std::string> real_command(const std::string& line) {
  return split(CACHECHAIN_COMMAND " " + line, ' ');
}

std::size_t lines_in(const std::string& text) { return std::ranges::count(text, '\n'); }

/// Starts the real command, and sends it `signal` once the journal has a few rows.
void stop_midway(const Scratch& scratch, const std::string& line, int signal) {
  std::vector<std::string> words = real_command(line);
  std::vector<char*> arguments(words.size() + 1);
  std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
  const pid_t child = fork();
  if (child == 0) {
    std::signal(SIGINT, SIG_DFL);
    execv(arguments[0], arguments.data());
    _exit(127);
  }
  int status = 0;
  while (lines_in(scratch.read("out.csv.journal")) < 3 && waitpid(child, &status, WNOHANG) == 0) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  kill(child, signal);
  waitpid(child, &status, 0);
  REQUIRE(WIFSIGNALED(status));
}

}  // namespace

TEST_CASE("threads, shards and MPI ranks all write the same bytes") {
  const std::string ending = GENERATE(".csv", ".json");
  const Scratch scratch;
  const auto written = [&](const std::string& options, const std::string& name) {
    output_of(small_sweep + " " + options + " --output " + scratch.path(name + ending));
    return scratch.read(name + ending);
  };
  const std::string alone = written("--threads 1", "one");
  CHECK(written("--threads 2", "two") == alone);
  written("--shard 1/2", "a");
  written("--shard 2/2", "b");
  CHECK(written("--join " + scratch.path("b" + ending) + " --join " + scratch.path("a" + ending),
                "joined") == alone);
  check_refused(small_sweep + " --join " + scratch.path("a" + ending), "6 of the 12");
#ifdef CACHECHAIN_MPIRUN
  std::vector<std::string> words =
      split("env ASAN_OPTIONS=detect_leaks=0 " CACHECHAIN_MPIRUN
            " --allow-run-as-root --oversubscribe --bind-to none --mca pml ob1 --mca btl "
            "self,vader -n 2",
            ' ');
  std::ranges::copy(real_command(small_sweep + " --mpi --output " + scratch.path("mpi" + ending)),
                    std::back_inserter(words));
  run_child(words, 300);
  CHECK(scratch.read("mpi" + ending) == alone);
#endif
}

TEST_CASE("a killed sweep resumes to the same file") {
  const Scratch scratch;
  const std::string line =
      "sweep --run simulate --mu 1 --requests 4000 --replications 4 --vary delivery=0.01:1:0.01 "
      "--output " +
      scratch.path("out.csv");
  stop_midway(scratch, line + " --threads 1", GENERATE(SIGKILL, SIGINT));
  CHECK_FALSE(std::filesystem::exists(scratch.path("out.csv")));
  scratch.write("out.csv.journal", scratch.read("out.csv.journal") + R"({"point":77,"ro)");
  check_refused(line, "--resume");
  check_refused(line + " --resume --seed 2", "another sweep");
  CHECK_THAT(run(line + " --resume").err, mentions("Resuming") && !mentions("with 0 of"));
  const std::string resumed = scratch.read("out.csv");
  CHECK_FALSE(std::filesystem::exists(scratch.path("out.csv.journal")));
  output_of(line);
  CHECK(scratch.read("out.csv") == resumed);
  CHECK_THAT(run(line + " --resume").err, mentions("100 of 100"));
  check_refused(line + " --resume --seed 2", "not a CSV or JSON result of this sweep");
  CHECK(scratch.read("out.csv") == resumed);
}

TEST_CASE("a journal without a row is no obstacle, and one in use is left alone") {
  const Scratch scratch;
  const std::string line = "sweep --vary capacity=1,2 --output " + scratch.path("out.csv");
  for (const char* left : {"", R"({"jour)", "{\"journal\":1,\"sweep\":\"other\"}\n{\"poi"}) {
    scratch.write("out.csv.journal", left);
    CHECK(run(line).status == 0);
  }
  scratch.write("out.csv.journal", "my notes\n");
  check_refused(line, "another sweep");
  CHECK(scratch.read("out.csv.journal") == "my notes\n");

  const int held = open(scratch.write("out.csv.journal", "").c_str(), O_RDONLY);
  REQUIRE(flock(held, LOCK_EX) == 0);
  CHECK_THAT(run(line).err, mentions("still running") && !mentions("remove"));
  CHECK(std::filesystem::exists(scratch.path("out.csv.journal")));
  close(held);
}

TEST_CASE("what cannot be drawn or kept is refused before any work") {
  const Scratch scratch;
  // Each of these would take hours to run.
  const std::string slow =
      " --requests 1e11 --vary delivery=0.1:1:0.1 --plot " + scratch.path("p.svg");
  for (const std::string verb : {"sweep --run simulate", "simulate"}) {
    check_refused(verb + slow + " --metric user_mis", "did you mean 'user_miss'");
    check_refused(verb + slow + " --metric cache_hit_2", "unknown metric");
    check_refused(verb + slow + " --plot-kind heatmap", "exactly two");
    check_refused(
        verb + slow + " --vary capacity=1:3 --vary contents=4:6 --vary policy=lru,fifo,random",
        "at most 24 curves");
  }
  check_refused("simulate vod --series --rounds 1:2000001", "at most 2,000,000");
  output_of("sweep --vary caches=1,2 --metric cache_hit_2 --plot " + scratch.path("p.gp"));
}

TEST_CASE("the metrics that are allowed beforehand are those that come") {
  const Scratch scratch;
  for (const std::string line :
       {"solve --caches 2", "solve --mu 1", "solve --in-flight 1", "simulate --mu 1 --requests 50",
        "solve network --contents 3", "simulate network --chunks 2 --requests 50",
        "simulate vod --blocks 5 --requests 50"}) {
    std::vector<std::string> names;
    const Json metrics = json_from(line)["metrics"];
    for (const auto& [name, value] : metrics.items()) {
      names.push_back(name);
    }
    CAPTURE(line);
    const std::string complaint =
        run(line + " --metric x --vary capacity=2 --plot " + scratch.path("p.gp")).err;
    std::vector<std::string> allowed =
        split(complaint.substr(complaint.find("choices are") + 11), ',');
    std::ranges::sort(names);
    std::ranges::sort(allowed);
    CHECK(allowed == names);
  }
}

TEST_CASE("a shard of a billion points does only its own") {
  const Json results = json_from(
      "sweep --vary delivery=0.001:1:0.001 --vary capacity=1001:2000 --vary contents=1:1000 "
      "--shard 3/500000000")["results"];
  REQUIRE(results.size() == 2);
  CHECK(results[1]["point"] == 500'000'003);
}

TEST_CASE("a point that needs more than its share of the memory is done alone") {
  // A catalogue takes 100 bytes a content, so each point needs over half of the limit.
  const std::string line =
      "sweep --policy static --max-memory 1MB --vary contents=7000:7004 --vary capacity=1 --format "
      "csv";
  const std::string alone = output_of(line + " --threads 1");
  CHECK_THAT(alone, !mentions("refused"));
  CHECK(output_of(line + " --threads 2") == alone);
}

TEST_CASE("a point's numbers are those of the same command alone, and a refusal is a row") {
  const Json results =
      json_from("sweep --run simulate --requests 500 --vary delivery=0.3,7,0.6")["results"];
  CHECK(results[1]["status"] == "refused");
  CHECK(results[2]["metrics"] == json_from("simulate --requests 500 --delivery 0.6")["metrics"]);
  CHECK(json_from(small_sweep)["results"][0]["scenario"]["false-alarm"] == 0.001 / 12);
  CHECK_THAT(
      output_of(
          "sweep vod --run simulate --blocks 5 --requests 500 --vary capacity=3,6 --format csv"),
      mentions("delivered_low"));
  CHECK_THAT(output_of("sweep network --contents 3 --vary strategy=lce,lcd"), mentions("hops"));
}

TEST_CASE("a full disk or a missing gnuplot loses no row") {
  const Scratch scratch;
  const std::string line =
      "sweep --vary delivery=0.01:1:0.01 --threads 1 --output " + scratch.path("out.csv");
  rlimit before{};
  getrlimit(RLIMIT_FSIZE, &before);
  const rlimit small{4000, before.rlim_max};
  std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &small);
  const Ran full = run(line);
  setrlimit(RLIMIT_FSIZE, &before);
  CHECK(full.status == 3);
  CHECK_THAT(full.err, mentions("--resume") && mentions("could not be saved"));

  const std::string path = std::getenv("PATH");
  setenv("PATH", "/nowhere", 1);
  const Ran undrawn = run(line + " --resume --plot " + scratch.path("p.svg"));
  setenv("PATH", path.c_str(), 1);
  CHECK(undrawn.status == 3);
  CHECK_THAT(undrawn.err, mentions("install gnuplot"));
  CHECK(lines_in(scratch.read("out.csv")) == 101);
  check_refused(line + " --plot /no/such/p.svg", "cannot write");
}

TEST_CASE("a title with backquotes and quotes stays text") {
  const Scratch scratch;
  output_of("sweep --vary delivery=0.5,1 --plot " + scratch.path("p.svg") + " --title '`touch " +
            scratch.path("x") + "` \"a_b\" @c <d>'");
  CHECK_FALSE(std::filesystem::exists(scratch.path("x")));
  CHECK_THAT(scratch.read("p.svg"), mentions("`touch ") && mentions("\"a_b\" @c &lt;d>"));
}

TEST_CASE("every kind of plot is drawn, in every format") {
  const Scratch scratch;
  for (const auto& [line, name, mark] : std::vector<std::array<std::string, 3>>{
           {"sweep --caches 2 --vary capacity=1:5 --vary delivery=0.2:1:0.2", "heat.png", "PNG"},
           {"simulate --requests 200 --vary policy=lru,fifo", "alternatives.pdf", "%PDF"},
           {"verify --requests 20000 --replications 16 --resolution 0.1", "convergence.svg",
            "event simulator"},
           {"simulate --requests 200", "one.svg", "exact"},
           {"solve --policy fifo --caches 2 --start all", "starts.svg", "AB,AC"},
           {"solve --contents 20 --popularity zipf:1 --per-content", "contents.svg", "of cache 1"},
           {"simulate vod --blocks 20 --capacity 30 --rounds 0:99", "series.gp", "$data1 << e"}}) {
    output_of(line + " --plot " + scratch.path(name));
    CHECK(scratch.read(name).find(mark) != std::string::npos);
  }
}

TEST_CASE("a plot names its system and axes, and tells categories and families apart") {
  const Scratch scratch;
  const auto script = [&](const std::string& line) {
    output_of(line + " --plot " + scratch.path("p.gp"));
    return scratch.read("p.gp");
  };
  CHECK_THAT(script("solve --caches 2 --loss 0.1 --vary policy=lru,fifo"),
             mentions("with boxes") && mentions("yrange [0:*]") &&
                 mentions("\"2 caches of capacity 2") && mentions("delivery 0.9") &&
                 mentions("user miss probability"));
  const std::string family =
      script("sweep --vary policy=lru,fifo,random --vary capacity=1,2 --vary loss=0:0.4:0.1");
  CHECK_THAT(family, mentions("with linespoints") && mentions("loss probability") &&
                         !mentions("of capacity") && !mentions("LRU"));
  for (const auto& [look, name] : std::vector<std::pair<std::string, std::string>>{
           {R"(solid linecolor rgb "#0072B2")", "lru capacity=1"},
           {R"((10,6) linecolor rgb "#0072B2")", "lru capacity=2"},
           {R"((10,6) linecolor rgb "#D55E00")", "fifo capacity=2"}}) {
    CHECK_THAT(family, mentions(std::string(look).append(" title \"policy=").append(name)));
  }
}

TEST_CASE("sensitivity has the rank correlations and elasticities of a closed form") {
  // user_miss = 1 − p C / N.
  const Scratch scratch;
  output_of(
      "sweep --contents 10 --capacity 4 --delivery 0.5 --vary delivery=0.2,0.4 --vary capacity=1,5 "
      "--vary policy=lru,fifo --sensitivity " +
      scratch.path("s.json"));
  const Json rows = Json::parse(scratch.read("s.json"))["sensitivity"];
  REQUIRE(rows.size() == 2);
  CHECK(rows[0]["option"] == "capacity");
  CHECK_THAT(rows[0]["rank_correlation"].get<double>(), WithinAbs(-2 / std::sqrt(5), 1e-12));
  CHECK_THAT(rows[0]["elasticity"].get<double>(), WithinAbs(-0.25, 1e-8));
  CHECK_THAT(rows[1]["elasticity"].get<double>(), WithinAbs(-0.25, 1e-8));
}

}  // namespace cachechain
