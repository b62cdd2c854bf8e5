#include <cstring>

#include "reading.hpp"

namespace cachechain {
namespace {

const std::vector<Content> five_requests{0, 1, 0, 2, 1};

std::string oracle_record(std::uint32_t time, std::uint64_t id, std::int64_t next,
                          std::uint32_t size = 1) {
  std::string bytes(24, '\0');
  std::memcpy(bytes.data(), &time, sizeof time);
  std::memcpy(&bytes[4], &id, sizeof id);
  std::memcpy(&bytes[12], &size, sizeof size);
  std::memcpy(&bytes[16], &next, sizeof next);
  return bytes;
}

void check_traces(const Files& files, const TraceOptions& options = {}) {
  for (const std::string& bytes : files) {
    CAPTURE(bytes);
    CHECK(requests_in(bytes, options) == five_requests);
  }
}

void check_refused_traces(const Refusals& refusals, const TraceOptions& options = {}) {
  check_refusals([&](const std::string& bytes) { requests_in(bytes, options); }, refusals);
}

}  // namespace

TEST_CASE("in a list, ids are whole lines of text") {
  check_traces({"010\n8\n010\n10\n8\n", "\uFEFFid\r\na\r\n\r\n# note\r\nA\r\na\r\nb\r\nA",
                "#x\n//y\n#x\n# a comment\nz\n//y\n", "Two Words\nOne\nTwo Words\nA Third\nOne\n",
                "A First\nOne\nA First\nTwo Words\nOne\n", "My trace\n7\n8\n7\n9\n8\n",
                as_utf16("1\n2\n1\n3\n2"), "\"x\"\n\"a\"\n\"b\nc\"\n\"a\"\n\"b\"\n\"b\nc\"\n"});
  check_traces({"a,1\nb,1\na,1\na,2\nb,1\n"}, {.format = TraceFormat::text});
  check_refused_traces({{"Two Words\nx\ny\nx\n", "--header"}, {"", "no requests"}});
}

TEST_CASE("a trace's key is found by heading or number, in one column or several") {
  check_traces({"My trace\nTime;Key\n1;x\n2;y\n3;\"x\"\n4;z\n5;y\n",
                "# time, id\n1, 7\n2, 8\n3, 7\n4, 9\n5, 8\n",
                "id,note\n7,\"a\n8,b\"\n8,c\n7,d\n9,e\n8,f\n",
                "\"id\" \"size\"\n\"1\" 7 1\n\"2\" 8 1\n\"3\" 7 1\n\"4\" 9 1\n\"5\" 8 1\n",
                ",0\n0,7\n1,8\n2,7\n3,9\n4,8\n", "time,id\n1,x\n2,y\ntime,id\n3,x\n4,z\n5,y\n"});
  check_traces(
      {"1\t\"x\n2\ty\"\n3\t\"x\n4\t\"z\n5\ty\"\n", "1,x,7\n2,y,7,retry\n3,x,7\n4,z,7\n5,y,7\n",
       "GET x \"a;b, c\"\nGET y \"a;b, c\"\nGET x \"a;b, c\"\nGET z -\nGET y \"a;b, c\"\n"},
      {.id_column = "2"});
  check_traces({"1,11,R\n11,1,R\n1,11,W\n1,1,R\n11,1,R\n"}, {.id_column = "1,2"});
  CHECK(requests_in("key,n\nx,2\ny,0\nz,1\nx,1\n", {.count_column = "n"}) ==
        std::vector<Content>{0, 0, 1, 0});
}

TEST_CASE("a truncated or ambiguous row of a trace is refused with its line") {
  check_refused_traces({{"time,id,size\n1,5,9\n2,6,9\n3,7", "line 4"},
                        {"time,id,size\n1,5,9\n2,6,9\n3,x,y,9\n", "line 4"},
                        {"time,id,op\n1,a,get\n2,b,get\n3,x,y,get\n", "line 4"},
                        {"time id size\n1 5 9\n2 6 9\n3  9\n", "line 4"},
                        {"time,id\n1,5\n2,\n", "line 3"},
                        {"time,id\n1,5\n2,6\n3,5\nTotal,16\n", "line 5"},
                        {"id,file\n1,a\n2,b\n3,a\n4,c\n", "--id-column"},
                        {"time,id,size\n", "no row of data"},
                        {"id,video_id\n11,7\n14,8\n19,7\n", "--id-column"},
                        {"1,5\n2,6\n", "--id-column"}});
  check_refused_traces({{"1 a,b 5\n2 c,d 5\n", "--separator"}}, {.id_column = "2"});
}

TEST_CASE("a long trace is held to the dialect of its opening") {
  const std::string rows = "id,note\n" + repeated("7,\"a note of\ntwo lines\"\n", 70'000);
  CHECK(requests_in(rows + "8,x\n").size() == 70'001);
  CHECK_THROWS_WITH(requests_in(rows + "8;x\n"), mentions("line 140002"));
  CHECK_THROWS_WITH(requests_in("a\n" + std::string(3 << 20, 'b')), mentions("longer than 1 MB"));
}

TEST_CASE("texts that differ get different numbers, however many there are") {
  std::string list;
  for (int id = 0; id < 3000; ++id) {
    list += "key" + std::to_string(id) + "\n";
  }
  const std::vector<Content> requests = requests_in(list + list);
  for (Content at = 0; at < 6000; ++at) {
    REQUIRE(requests.at(at) == at % 3000);
  }
}

TEST_CASE("small and large ids are numbered together, in order of appearance") {
  std::string list;
  for (std::uint64_t id = 0; id < 3000; ++id) {
    list += std::to_string(id % 2 == 0 ? 4'194'303 - id : 4'194'303 + id) + "\n";
  }
  const std::vector<Content> requests = requests_in(list + list);
  for (Content at = 0; at < 6000; ++at) {
    REQUIRE(requests.at(at) == at % 3000);
  }
}

TEST_CASE("bytes are oracleGeneral by their sense, never by their name or length") {
  const std::string sound = oracle_record(1, 10, 4) + oracle_record(1, 8, 6) +
                            oracle_record(2, 99, -1, 0) + oracle_record(2, 10, -1) +
                            oracle_record(3, 1ULL << 63, INT64_MAX) + oracle_record(5, 8, -1);
  check_traces({sound});
  const std::string unordered = oracle_record(9, 1, -1) + oracle_record(3, 2, -1);
  std::string integers;
  for (std::uint32_t id = 1; id <= 24; ++id) {
    integers.append(reinterpret_cast<const char*>(&id), sizeof id);
  }
  check_refused_traces({{unordered, "--trace-format"},
                        {sound + oracle_record(6, 8, 2), "--trace-format"},
                        {integers, "--trace-format"},
                        {sound.substr(0, 40), "record 2, at byte 24"}});
  CHECK(requests_in(unordered, {.format = TraceFormat::oracle_general}).size() == 2);
  CHECK_THROWS_WITH(requests_in(unordered, {}, "t.oracleGeneral.bin"), mentions("--trace-format"));
  CHECK(requests_in(repeated("1\n", 12), {}, "t.oracleGeneral.txt").size() == 12);
}

TEST_CASE("libCacheSim's other records are never read as oracleGeneral") {
  // Eight records of 27 bytes are as long as nine of 24.
  std::string with_operations;
  for (std::uint32_t time = 0; time < 8; ++time) {
    with_operations += oracle_record(time, time % 3, -1).insert(16, "\1\7\0", 3);
  }
  CHECK(requests_in(with_operations).size() == 8);
  check_refused_traces({{with_operations, "oracleGeneralOpNS"},
                        {"\xF0\xDE\xBC\x9A\x78\x56\x34\x12" + std::string(40, '\1'), "lcs"}},
                       {.format = TraceFormat::oracle_general});
}

TEST_CASE("JSON is never read as a table, and ids with braces are no JSON") {
  const std::string objects = repeated("{\"time\": 1, \"path\": \"/a\"}\n", 3);
  check_refused_traces({{objects, "JSON Lines"}}, {.format = TraceFormat::csv});
  for (const TraceOptions& options : {TraceOptions(), TraceOptions{.id_column = "2"}}) {
    CHECK(requests_in("# a log\n" + objects, options) == std::vector<Content>(3, 0));
    check_refused_traces(
        {{"{'path': '/a'}\n{'path': '/b'}\n", "JSON Lines"}, {"[\n1,\n2\n]\n", "JSON"}}, options);
  }
  CHECK(requests_in(repeated("{\"x\":1}\ta\n", 3), {.id_column = "2"}).size() == 3);
  CHECK(requests_in(objects, {.format = TraceFormat::text}).size() == 3);
  check_traces({"{u:1}:a\n[::1]\n{u:1}:a\n{u:2}:a\n[::1]\n"});
}

TEST_CASE("a log's columns are those that its #Fields line names") {
  const std::string rows = "1 x 200\n2 y 200\n3 x 304\n4 z 200\n5 y 404\n";
  std::string tabbed = rows;
  std::ranges::replace(tabbed, ' ', '\t');
  const std::string fields = "#Version: 1.0\n#Fields: time uri status\n";
  check_traces(
      {fields + rows, fields + tabbed,
       "#separator \\x09\n#fields\ttime\turi\tstatus\n#types\ttime\tstring\tcount\n" + tabbed +
           "#close\t2031\t1\n",
       fields + rows.substr(0, 16) + "#Date: 2031-02-03 04:05:06\n" + fields + rows.substr(16),
       "# columns: time uri status\n" + rows},
      {.id_column = "uri"});
  check_traces({fields + rows}, {.table = {.header = false}, .id_column = "2"});
  const std::string long_log = fields + repeated("1 x 200\n", 200'000);
  CHECK(requests_in(long_log + "#Date: 1 2\n" + fields + rows, {.id_column = "uri"}).size() ==
        200'005);
  check_refused_traces(
      {{long_log + "#Fields: uri time status\nx 1 200\n", "line 200003: this #Fields"},
       {"request time uri status\n" + rows, "more words than"}},
      {.id_column = "uri"});
}

TEST_CASE("a last count that equals the sum of the others is asked about") {
  const std::string rollup = "key,n\nx,2\ny,1\nNULL,3\n";
  check_refused_traces({{rollup, "--total yes"}, {"key,n\nNULL,3\nx,2\ny,1\n", "--total no"}},
                       {.count_column = "n"});
  CHECK(requests_in(rollup, {.table = {.total = true}, .count_column = "n"}).size() == 3);
  CHECK(requests_in(rollup, {.table = {.total = false}, .count_column = "n"}).size() == 6);
}

}  // namespace cachechain
