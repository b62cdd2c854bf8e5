#include <cstring>

#include "reading.hpp"

namespace cachechain {
namespace {

using Contents = std::vector<Content>;
using Times = std::vector<double>;
using enum Operation;

struct ReadLog : RequestColumns {
  std::string notes;

  std::vector<std::uint64_t> size_counts() const {
    std::vector<std::uint64_t> counts(sizes.size());
    std::ranges::transform(sizes, counts.begin(), &Bytes::count);
    return counts;
  }
};

ReadLog log_in(const Files& files, const TraceOptions& options = {}) {
  std::vector<Source> sources;
  for (const std::string& bytes : files) {
    sources.push_back(file_of(bytes, "f" + std::to_string(sources.size() + 1)));
  }
  Notes notes;
  ReadLog log;
  const std::unique_ptr<TraceSource> trace = open_trace(sources, options, notes);
  for (RequestBatch batch = trace->next(); batch.size() > 0; batch = trace->next()) {
    log.append(batch);
  }
  log.notes = joined(texts_of(notes), "\n");
  return log;
}

void check_refused_logs(const Refusals& refusals, const TraceOptions& options) {
  check_refusals([&](const std::string& bytes) { log_in({bytes}, options); }, refusals);
}

TraceOptions with_all_columns(TraceFormat format = TraceFormat::automatic) {
  return {.format = format,
          .sizes = {.is_needed = true},
          .times = {.is_needed = true},
          .operations = {.is_needed = true},
          .clock = {.slack = 60}};
}

const TraceOptions with_times{.times = {.is_needed = true}, .clock = {.slack = 60}};

template <class... Fields>
std::string packed_record(Fields... fields) {
  std::string bytes;
  (bytes.append(reinterpret_cast<const char*>(&fields), sizeof fields), ...);
  return bytes;
}

std::string lcs_header(std::uint64_t version) {
  constexpr std::uint64_t magic = 0x123456789abcdef0;
  return packed_record(magic, version) + std::string(8192 - 24, '\0') + packed_record(magic);
}

/// The same three rows in each of libCacheSim's formats that has operations.
Files records_with_operations() {
  Files files{"", lcs_header(2), lcs_header(3), lcs_header(5)};
  for (const auto& [time, id, size, op] :
       {std::array<std::uint32_t, 4>{10, 7, 300, 1}, {12, 8, 40, 3}, {15, 7, 5, 9}}) {
    const std::string start = packed_record(time, std::uint64_t{id});
    const std::string never = packed_record(std::int64_t{-1});
    const std::string with_ttl =
        joined({start, packed_record(std::uint64_t{size}, op, time), never}, "");
    files[0]
        .append(start)
        .append(packed_record(size, static_cast<std::uint8_t>(op), std::uint16_t{0}))
        .append(never);
    files[1].append(start).append(packed_record(size, op)).append(never);
    files[2].append(with_ttl);
    files[3].append(with_ttl).append(8, '\7');
  }
  return files;
}

}  // namespace

TEST_CASE("every format gives the same ids, sizes, times and operations") {
  std::vector<std::pair<TraceFormat, std::string>> logs{
      {TraceFormat::automatic, "Time,Key,Size,Op\n10,a,300,GET\n12,b,40.0,Set\n15,a,,delete\n"},
      {TraceFormat::automatic,
       "h - - [31/Dec/2030:23:59:58 +0000] \"GET /a?x=1 HTTP/1.1\" 200 300 \"-\" \"A \\\"B\\\"\"\n"
       "v:80 h - ann b [01/Jan/2031:01:00:00 +0100] \"PUT /a?x=2 HTTP/2\" 201 40\n\n"
       "h - - [2030-12-31T19:00:03-05:00] \"DELETE /a?x=1\" 204 -\n"},
      {TraceFormat::w3c,
       "#Fields: date time cs-method cs-uri-stem sc-bytes\n2031-02-28 23:59:59 GET /a 300\n"
       "2031-03-01 00:00:01 POST /b 40\n2031-03-01 00:00:04 DELETE /a -\n"},
      {TraceFormat::automatic,
       "{\"ts\": 1.5, \"path\": \"/a\", \"size\": 300, \"op\": \"get\", \"more\": [{\"size\": "
       "1}]}\n"
       "{\"op\": \"set\", \"size\": 4e1, \"path\": \"/b\", \"ts\": \"3.5\"}\n"
       "{\"ts\": 6.5, \"path\": \"\\u002fa\", \"op\": \"del\"}\n"},
      {TraceFormat::twitter, "10,a,b,3,297,1,gets,0\n12,a,3,37,1,cas,0\n15,a,b,3,0,1,delete,0\n"}};
  for (const std::string& bytes : records_with_operations()) {
    logs.emplace_back(TraceFormat::automatic, bytes);
  }
  for (const auto& [format, bytes] : logs) {
    CAPTURE(bytes.substr(0, 200));
    const ReadLog log = log_in({bytes}, with_all_columns(format));
    CHECK(log.contents == Contents{0, 1, 0});
    CHECK(log.times == Times{0, 2, 5});
    CHECK(log.operations == std::vector{read, write, erase});
    CHECK(log.size_counts().at(0) == 300);
    CHECK(log.size_counts().at(1) == 40);
    // Unasked, every row is a read of one size, and a note names the options.
    const ReadLog plain = log_in({bytes}, {.format = format});
    CHECK(plain.contents == log.contents);
    CHECK(plain.sizes.size() + plain.times.size() + plain.operations.size() == 0);
    CHECK_THAT(plain.notes,
               mentions("--op-column") && mentions("--size-column") && mentions("--time-column"));
  }
}

TEST_CASE("times to live come from a column, or from lcs records") {
  TraceOptions options = with_times;
  options.ttl_column = "ttl";
  CHECK(log_in({"time,id,ttl\n1,a,60\n2,b,\n3,a,0.5\n"}, options).ttls == Times{60, 0, 0.5});
  CHECK(log_in({records_with_operations()[2]}, options).ttls == Times{10, 12, 15});
  check_refused_logs({{"time,id,ttl\n1,a,60\n2,b,-1\n", "line 3"},
                      {records_with_operations()[1], "lack the field 'ttl'"}},
                     options);
}

TEST_CASE("an access log's words keep their numbers") {
  const std::string log =
      "h1 - - [03/Feb/2031:04:05:00 +0000] \"GET /a HTTP/1.1\" 200 3\n"
      "h2 - - [03/Feb/2031:04:05:00 +0000] \"GET /a HTTP/1.0\" 200 3\n"
      "h2 - - [03/Feb/2031:04:05:00 +0000] \"GET /a HTTP/1.1\" 304 3\n";
  CHECK(log_in({log}).contents == Contents{0, 0, 0});
  CHECK(log_in({log}, {.id_column = "1"}).contents == Contents{0, 1, 1});
  CHECK(log_in({log}, {.id_column = "6"}).contents == Contents{0, 1, 0});
  CHECK(log_in({log}, {.id_column = "7"}).contents == Contents{0, 0, 1});
  CHECK(log_in({log}, {.id_column = "client,status"}).contents == Contents{0, 1, 2});
}

TEST_CASE("a path is the id only where no other column has its query") {
  const std::string log =
      "{\"uri\": \"/a\", \"args\": \"\"}\n{\"uri\": \"/a\", \"args\": \"x=1\"}\n";
  check_refused_logs({{log, "--id-column uri,args"},
                      {"#Fields: cs-uri-stem cs-uri-query\n/a -\n/a x=1\n",
                       "--id-column cs-uri-stem,cs-uri-query"}},
                     {});
  CHECK(log_in({log}, {.id_column = "uri,args"}).contents == Contents{0, 1});
  CHECK_THAT(log_in({"host,path\nx,/a\ny,/a\n"}).notes, mentions("--id-column host,path"));
  CHECK_THAT(log_in({"{\"id\": [1, 2, 3, 4]}\n"}).notes, mentions("no id comes twice"));
  check_refused_logs({{"{\"0\": 7, \"1\": 8}\n", "heading of one column"}}, {.id_column = "1"});
}

TEST_CASE("a write needs a size only if it is stored") {
  const std::string log = "time,id,size,op\n1,a,5,get\n2,a,,set\n3,a,5,OPTIONS\n";
  TraceOptions options = with_all_columns();
  check_refused_logs({{log, "line 3"}}, options);
  options.stores_writes = false;
  CHECK(log_in({log}, options).operations == std::vector{read, write});
}

TEST_CASE("a list of ids, or a Redis command with several keys, is that many requests") {
  CHECK(log_in({"{\"k\": [1, 2]}\n{\"k\": []}\n{\"k\": [\"2\", 3]}\n{\"k\": 1}\n"}).contents ==
        Contents{0, 1, 1, 2, 0});
  // These differ only beyond the digits of a double.
  CHECK(
      log_in({"{\"r\": {\"k\": 123456789012345678901}}\n{\"r\": {\"k\": 123456789012345678902}}\n"},
             {.id_column = "r.k"})
          .contents == Contents{0, 1});
  const ReadLog redis = log_in(
      {"OK\n1.5 [0 lua] \"MSET\" \"a\" \"1\" \"b b\" \"2\"\n1.6 [0 h:1] \"SELECT\" \"0\"\n"
       "1.7 [0 [::1]:5] \"mget\" \"b b\" \"a\"\n1.8 [0 h:1] \"PING\"\n1.9 [0 h:1] \"DEL\" \"a\"\n"},
      {.format = TraceFormat::redis_monitor, .operations = {"op"}});
  CHECK(redis.contents == Contents{0, 1, 1, 0, 0});
  CHECK(redis.operations == std::vector{write, write, read, read, erase});
}

TEST_CASE("bare binary ids are read in the order of bytes that is named") {
  using namespace std::string_literals;
  const std::string bytes = "\0\0\0\1\0\0\0\2\0\0\0\2\0\0\0\1"s;
  for (const auto& [format, first, count] : {std::tuple{TraceFormat::u32be, "id 1.", 4U},
                                             {TraceFormat::u32le, "id 16777216.", 4U},
                                             {TraceFormat::u64be, "id 4294967298.", 2U},
                                             {TraceFormat::u64le, "id 144115188092633088.", 2U}}) {
    const ReadLog log = log_in({bytes}, {.format = format});
    CHECK(log.contents.size() == count);
    CHECK_THAT(log.notes, mentions(first));
    check_refused_logs({{bytes + "\1", "truncated"}}, {.format = format});
  }
}

TEST_CASE("one line of ids is a trace, and one row or header of a table is none") {
  for (const char* line : {"7 0 7 1 0", "7, 0, 7, 1, 0\n", "[7,0,7,1,0]\n", "A B A C B\n"}) {
    CHECK(log_in({line}).contents == Contents{0, 1, 0, 2, 1});
  }
  check_refused_logs({{"1,k1,2500\n", "only line"}, {"time,id\n", "no row"}}, {});
}

TEST_CASE("rows between blanks may leave out their last fields, if several do") {
  CHECK(log_in({"1 GET a 3 0 9\n2 DEL b\n3 GET a 3 0 9\n4 HEAD c 5\n5 GET b 3 0 9\n"},
               {.id_column = "3"})
            .contents == Contents{0, 1, 0, 2, 1});
  check_refused_logs({{"1 GET a 3\n2 GET b 3\n3 GET a 3\n4 GET b", "line 4"}}, {.id_column = "3"});
}

TEST_CASE("a range of bytes requests each block that it touches") {
  TraceOptions options{.sizes = {.is_needed = true}, .blocks = {{"2", "3", 10}}};
  const std::string ranges = "x,5,20\ny,10,10\nx,29,2\nx,7,0\n";
  CHECK(log_in({ranges}, options).contents == Contents{0, 1, 2, 1, 2, 3});
  CHECK(log_in({ranges}, options).size_counts() == std::vector<std::uint64_t>(6, 10));
  options.id_column = "1";
  CHECK(log_in({ranges}, options).contents == Contents{0, 1, 2, 3, 2, 4});
  // Blocks 2^32 apart, and a row that is longer than a batch.
  const Contents far = log_in({"x,0,1\nx,42949672960,1\nx,0,500000\n"}, options).contents;
  CHECK(far.size() == 50'002);
  CHECK(Contents(far.begin(), far.begin() + 4) == Contents{0, 1, 0, 2});
  options.blocks->offset_unit = 5;
  CHECK(log_in({"x,2,10\nx,3,1\nx,4,1\n"}, options).contents == Contents{0, 0, 1});
  check_refused_logs({{"x,0,1\nx,0,10000000000000000\n", "line 2: the row asks for"},
                      {"x,0,1\nx,18446744073709551615,2\n", "line 2"},
                      {"x,0,1\nx,-5,2\n", "line 2"}},
                     options);
}

TEST_CASE("times keep their digits, and may step back within the slack") {
  CHECK(log_in({"ts,id\n1927857900000000001,a\n1927857900000000004,b\n"}, with_times).times ==
        Times{0, 3});
  CHECK(log_in({"ts,id\n-1.5,a\n0.25,b\n1e1,a\n"}, with_times).times == Times{0, 1.75, 11.5});
  CHECK(log_in({"date,id\n2032-02-28,a\n2032/03/01,b\n2032-03-01T00:00:00.5Z,a\n"}, with_times)
            .times == Times{0, 172'800, 172'800.5});
  const ReadLog late = log_in({"time,id\n100,a\n160,b\n100,a\n161,b\n"}, with_times);
  CHECK(late.times == Times{0, 60, 60, 61});
  CHECK_THAT(late.notes, mentions("steps back in 1 row"));
  TraceOptions in_seconds = with_times;
  in_seconds.clock.unit_matters = true;
  check_refused_logs({{"time,id\n100,a\n160,b\n130,c\n99,a\n", "line 5: the time runs backwards"},
                      {"time,id\n2031-02-28,a\n2031-02-29,b\n", "line 3"},
                      {"time,id\n2031-02-28,a\n2031,b\n", "line 3"},
                      {"time,id\n1,a\nnan,b\n", "line 3"},
                      {"time,id\n1927857900000,a\n1927857900001,b\n", "--time-unit"},
                      {"when,id\n1,a\n2,b\n", "--time-column"}},
                     in_seconds);
}

TEST_CASE("a bad size or operation is refused with its line") {
  const std::string start = "time,id,size,op\n1,a,5,get\n2,b,5,get\n";
  Refusals refusals{{start + "3,a,5,peek\n", "line 4: the operation 'peek' is unknown"}};
  for (const char* size : {"-5", "", "2.5", "1.000", "big", "1e30", "99999999999999999999"}) {
    refusals.emplace_back(start + "3,a," + size + ",get\n", "line 4: column 'size'");
  }
  check_refused_logs(refusals, with_all_columns());
  TraceOptions listed = with_all_columns();
  listed.words = {.reads = {"Peek"}, .deletes = {"set"}, .others = {"stat"}};
  CHECK(log_in({start + "3,a,5,PEEK\n4,a,5,stat\n5,a,5,set\n"}, listed).operations ==
        std::vector{read, read, read, erase});
  listed.words.writes = {"peek"};
  check_refused_logs({{start, "two kinds"}}, listed);
}

TEST_CASE("lines that do not fit are refused, or on request passed over and counted") {
  const std::string clf = "h - - [03/Feb/2031:04:05:00 +0000] \"GET /a HTTP/1.1\" 200 3\n";
  const std::string json = "{\"id\": 1, \"size\": 3}\n";
  const std::string rows = "1,a,3\n2,a,3\n";
  const Files files{"5:00 +0000] \"GET /a HTTP/1.1\" 200 3\n" + repeated(clf, 3) +
                        "h - - [03/Feb/2031:04:05:00 +0000] \"-\" 408 -\n" + clf,
                    json + "{\"id\": 1, \"si\n" + json + "{\"size\": 3}\n" + json + json,
                    "time,id,size\n" + rows + "3,a\n4,a,-1\n" + rows};
  for (const std::string& bytes : files) {
    CAPTURE(bytes);
    TraceOptions options{.sizes = {.is_needed = true}};
    check_refused_logs({{bytes, "--skip-bad-lines"}}, options);
    options.skip_bad_lines = true;
    const ReadLog log = log_in({bytes}, options);
    CHECK(log.contents == Contents(4, 0));
    CHECK(log.sizes.size() == 4);
    CHECK_THAT(log.notes, mentions("passed over 2 bad lines"));
  }
}

TEST_CASE("several files are one trace, each with its own header and format") {
  const ReadLog log =
      log_in({"time,id\n1,a\n2,b\n", "", "key;ts\nb;4\nc;5\n", "{\"time\": 9, \"id\": \"a\"}\n"},
             with_times);
  CHECK(log.contents == Contents{0, 1, 1, 2, 0});
  CHECK(log.times == Times{0, 1, 3, 4, 8});
  CHECK_THROWS_WITH(log_in({"time,id\n500,a\n501,b\n", "time,id\n1,a\n2,b\n"}, with_times),
                    mentions("f2, line 2") && mentions("files in order"));
  CHECK_THROWS_WITH(log_in({"7\n8\n", records_with_operations()[0]}), mentions("all be text"));
}

}  // namespace cachechain
