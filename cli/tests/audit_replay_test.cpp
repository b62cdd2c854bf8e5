#include <zstd.h>

#include <csignal>
#include <cstring>

#include "cli/src/process/program_simulator.hpp"
#include "cli/tests/command_runner.hpp"

namespace cachechain {
namespace {

std::string record(std::uint64_t id, std::uint32_t size) {
  std::string bytes(24, '\0');
  std::memcpy(&bytes[4], &id, sizeof id);
  std::memcpy(&bytes[12], &size, sizeof size);
  return bytes;
}

std::string packed(const std::string& bytes) {
  std::string frame(ZSTD_compressBound(bytes.size()), '\0');
  frame.resize(ZSTD_compress(frame.data(), frame.size(), bytes.data(), bytes.size(), 1));
  return frame;
}

Ran audit_script(const Scratch& scratch, const std::string& script,
                 const std::string& options = "") {
  return run("audit " + options + " -- sh " + scratch.write("program.sh", script) +
             " {trace} {capacity}");
}

}  // namespace

TEST_CASE("a program's answer is its last number, with the digits it printed") {
  const auto answer = [](const char* text) { return last_number_in(text).value_or(Reading{-1}); };
  CHECK(answer("run 3: cache_hit_1 = 0.25\ndone, v2").value == 0.25);
  CHECK(answer("miss 31.5 %").value == 0.315);
  CHECK(answer("3.10e-1.").value == 0.31);
  CHECK_THAT(answer("3.10e-1").last_digit, WithinAbs(0.001, 1e-18));
  CHECK(answer("seed 7 gave nan").value == -1);
  CHECK(answer("nothing").value == -1);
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

TEST_CASE("every form of a trace gives the same counts") {
  const Scratch scratch;
  const std::string binary = record(10, 1) + record(8, 9) + record(99, 0) + record(10, 1) +
                             record(1ULL << 63, 1) + record(8, 1);
  for (const auto& [bytes, options] : std::vector<std::pair<std::string, std::string>>{
           {"010\n8\n010\n10\n8\n", ""},
           {"\xEF\xBB\xBFid\r\na\r\n\r\n# note\r\nA\r\na\r\nb\r\nA", ""},
           {"My trace\nTime;Key\n1;x\n2;y\n3;\"x\"\n4;z\n5;y\n", "--id-column key"},
           {"1,x,7\n2,y,7\n3,x,7\n4,z,7\n5,y,7\n", "--id-column 2"},
           {std::string("\xFF\xFE"
                        "1\0\n\0"
                        "2\0\n\0"
                        "1\0\n\0"
                        "3\0\n\0"
                        "2\0",
                        20),
            ""},
           {binary, ""},
           {packed(binary), ""},
           {packed("a\nb\na\n") + packed("c\nb\n"), ""}}) {
    CAPTURE(bytes);
    const Json results = json_from("replay " + scratch.write("trace", bytes) +
                                   " --policy lru,fifo --capacity 2 " + options)["results"];
    CHECK(results[0]["counts"] == Json{{"requests", 5}, {"hits", 1}, {"misses", 4}});
    CHECK(results[1]["counts"]["hits"] == 2);
  }
}

TEST_CASE("a truncated or ambiguous trace is refused with the place") {
  const Scratch scratch;
  const auto replay = [&](const std::string& bytes) {
    return "replay --capacity 2 " + scratch.write("trace", bytes);
  };
  check_refused(replay((record(1, 1) + record(2, 1)).substr(0, 40)), "record 2, at byte 24");
  check_refused(replay(packed("1\n2\n3\n").substr(0, 12)), "truncated");
  check_refused(replay("time,id,size\n1,5,9\n2,6,9\n3,7") + " --id-column id", "line 4");
  check_refused(replay("time,id,size\n1,5,9\n2,6,9\n3,x,y,9\n"), "line 4");
  check_refused(replay("time id size\n1 5 9\n2 6 9\n3  9\n"), "line 4");
  check_refused(replay("1,5\n2,6\n"), "--id-column");
  check_refused(replay(""), "no requests");
}

}  // namespace cachechain
