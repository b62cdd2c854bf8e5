#include <csignal>

#include "base/text.hpp"
#include "command_runner.hpp"

namespace cachechain {
namespace {

Ran audit_script(const Scratch& scratch, const std::string& script,
                 const std::string& options = "") {
  return run("audit --max-capacity 9 --long-run 0 " + options + " -- sh " +
             scratch.write("program.sh", script) + " {trace} {capacity}");
}

/// FIFO in awk, after the shell has run `before`.
std::string fifo_stream(const Scratch& scratch, const std::string& before = ":") {
  return " -- sh " +
         scratch.write(
             "fifo.sh",
             before +
                 R"(; awk -v c=$1 '{ hit = $1 in at && n - at[$1] < c; if (!hit) at[$1] = ++n; print hit }')") +
         " {capacity}";
}

std::string brief_stream(const std::string& options) {
  return "audit --stream --long-run 0 --diagnosis-time 600 " + options;
}

}  // namespace

TEST_CASE("a cache is audited by its stream") {
  const Scratch scratch;
  const Json named = Json::parse(output_of(
      brief_stream("--max-capacity 9 --policy any --format json") + fifo_stream(scratch)));
  CHECK(named["identified"] == "fifo");
  CHECK(named["covered"]["capacity"] == Json::array({1, 9}));
  const Ran wrong = run(brief_stream("--max-capacity 9") + fifo_stream(scratch));
  CHECK(wrong.status == 1);
  CHECK_THAT(wrong.out, mentions("1 2 1 3 1") && mentions("behaves as fifo"));
  CHECK(wrong.out.find("Verdict") == wrong.out.rfind("Verdict"));

  check_refused("audit --policy any -- ./sim {trace}", "--stream");
  check_refused("audit --stream -- ./cache", "{capacity}");
  check_refused("audit --stream -- ./cache {capacity} {trace}", "placeholder for a stream");
  check_refused("audit --stream --caches 2 -- ./cache {capacity}", "one cache");
  check_refused("audit --stream --capacity 3 --min-capacity 4 -- ./cache {capacity}", "outside");
}

TEST_CASE("a failed audit gives the --within that passes, and a much smaller one does not") {
  const Scratch scratch;
  const auto audit_as_lru = [&](const std::string& more) {
    return run(brief_stream("--max-capacity 9 --format json " + more) + fifo_stream(scratch));
  };
  const Json closeness = Json::parse(audit_as_lru("").out)["closeness"];
  CHECK(closeness["verdict"] == "pass");
  CHECK(audit_as_lru("--within " + closeness["within"].dump()).status == 0);
  CHECK(audit_as_lru("--within " + std::to_string(closeness["difference"].get<double>() / 4))
            .status == 1);
}

TEST_CASE("a failed audit of a simulator says how far off it is") {
  // One of three equally popular contents is missing, so the right answer is 1/3.
  const std::string audit = "audit --requests 1e6 --diagnosis-time 0 --format json -- sh -c ";
  const Json slightly =
      Json::parse(run(audit + "'echo 0.353$(($0 % 10))' {seed}").out)["closeness"];
  CHECK_THAT(slightly["difference"].get<double>(), WithinAbs(0.3535 - 1.0 / 3, 0.0005));
  CHECK(slightly["verdict"] == "pass");
  const Json grossly = Json::parse(run(audit + "'echo 0.653$(($0 % 10))' {seed}").out)["closeness"];
  CHECK(grossly["verdict"].is_null());
}

TEST_CASE("a long counterexample and the input of a crash go to files") {
  const Scratch scratch;
  const std::string options =
      "--min-capacity 64 --max-capacity 65 --format json --keep " + scratch.path("kept");
  const std::string program = fifo_stream(scratch, "[ $1 = 64 ] || exit 7");
  const Ran crashed = run(brief_stream(options + " --policy fifo") + program);
  CHECK(crashed.status == 3);
  CHECK_THAT(crashed.err, mentions("exit status 7") && mentions(scratch.path("kept/crash-1.txt")));
  CHECK(scratch.read("kept/crash-1.txt").size() > 5000);

  const Ran wrong = run(brief_stream(options) + program);
  CHECK(wrong.status == 1);
  const Json example = Json::parse(wrong.out)["counterexample"];
  CHECK(example["file"] == scratch.path("kept/counterexample.txt"));
  CHECK(scratch.read("kept/counterexample.txt") ==
        joined(example["trace"].get<std::vector<std::string>>(), "\n") + "\n");
}

TEST_CASE("a hang at one large capacity is a crash, since a larger one finishes") {
  const Scratch scratch;
  const Ran ran =
      run(brief_stream("--policy fifo --min-capacity 100 --max-capacity 129 --time-limit 3") +
          fifo_stream(scratch, "[ $1 != 128 ] || sleep 100"));
  CHECK(ran.status == 3);
  CHECK_THAT(ran.err, mentions("C=128") && mentions("time limit"));
}

TEST_CASE("a stream's answers are read strictly") {
  const Scratch scratch;
  for (const auto& [script, cause] :
       std::vector<std::pair<std::string, std::string>>{{"echo 0; echo True", "'True' in line 2"},
                                                        {"sed s/.*/10/", "'10' in line 1"},
                                                        {"echo 0", "gave 1 answer to"},
                                                        {"sed s/.*/0/; echo 0", "answers to"}}) {
    const Ran ran =
        run(brief_stream("--capacity 4") + " -- sh " + scratch.write("cache.sh", script));
    CHECK(ran.status == 3);
    CHECK_THAT(ran.err, mentions(cause));
  }
}

TEST_CASE("a real program is audited on traces") {
  const Scratch scratch;
  const std::string fifo =
      R"(awk -v c=$2 '!($1 in at) || n - at[$1] >= c { at[$1] = ++n } END { printf "ratio %.4f of %d\n", n / NR, NR }' "$1")";
  CHECK(audit_script(scratch, fifo, "--policy fifo --pattern 'ratio ([0-9.]+)'").status == 0);
  const Ran wrong = audit_script(scratch, fifo, "--policy lru --pattern 'ratio ([0-9.]+)'");
  CHECK(wrong.status == 1);
  CHECK_THAT(wrong.out, mentions("short trace") && mentions("behaves as fifo"));
  check_refused("audit -- ./sim {capacty}", "did you mean 'capacity'");
}

TEST_CASE("a program that misbehaves gets status 3, and nothing is left running") {
  const Scratch scratch;
  const std::string pid = scratch.path("pid");
  for (const auto& [script, cause] : std::vector<std::pair<std::string, std::string>>{
           {"echo 0.5; echo oops >&2; exit 4", "oops"},
           {"kill -SEGV $$", "signal 11"},
           {"echo hello", "no number"},
           {"yes", "more than 16 MB"},
           {"setsid sleep 100 & echo $! > " + pid + "; sleep 100", "time limit"}}) {
    const Ran ran = audit_script(scratch, script, cause == "time limit" ? "--time-limit 1" : "");
    CHECK(ran.status == 3);
    CHECK_THAT(ran.err, mentions(cause) && mentions("command: sh "));
  }
  CHECK(kill(std::stoi(scratch.read("pid")), 0) != 0);
  CHECK(run("audit -- /no/such/program {seed}").status == 3);
}

// By hand: of x y x z y, two slots hit the second x under LRU, and the second y too under FIFO.
TEST_CASE("a replay counts each policy's hits, and is saved with how its trace was read") {
  const Scratch scratch;
  const std::string trace = scratch.write("trace", "1:x:1\n2:y:1\n3:x:1\n4:z:1\n5:y:1\n6:w:0\n");
  const std::string saved = output_of("replay " + trace +
                                      " --policy lru,fifo --capacity 2 --separator : "
                                      "--id-column 2 --count-column 3 --format json");
  const Json results = Json::parse(saved)["results"];
  CHECK(results[0]["counts"] == Json{{"requests", 5}, {"hits", 1}, {"misses", 4}});
  CHECK(results[1]["counts"]["hits"] == 2);
  // With room for all, the three first requests miss in any order.
  CHECK(json_from("replay " + scratch.write("saved.json", saved) +
                  " --capacity 3 --independent")["results"][0]["shuffled"] == 0.6);
  CHECK(output_of("replay " + scratch.write("saved.json", saved) + " --format json") == saved);
}

}  // namespace cachechain
